using System.Diagnostics;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Players;

/// <summary>What the searching engines share: budgets, varied openings, passing and resigning.</summary>
internal abstract class SearchPlayer(EngineSpec spec, int defaultVisits) : IEngine, IAnalyser, IExaminer
{
    private const double HopelessWinRate = 0.04;
    private const int HopelessMovesToResign = 3;

    private readonly Dictionary<Stone, int> _hopelessMoves = [];
    private TreeSearch? _search;
    private bool _hasHandicap;

    /// <summary>What the search in progress must leave out, and where it sums up the owners if someone watches it.</summary>
    private IReadOnlyList<AvoidedMoves> _avoided = [];
    private OwnershipMean? _ownership;

    protected EngineSpec Spec => spec;

    protected Random Random { get; private set; } = new(0);

    protected double Komi { get; private set; }

    /// <summary>The token of the call in progress.</summary>
    protected CancellationToken Cancel { get; private set; }

    protected abstract SelectionRule Rule { get; }

    /// <summary>See <see cref="MoveChoice.BestFirst"/>.</summary>
    protected virtual double LowerBoundErrors => 0;

    private TreeSearch Search => _search ?? throw new InvalidOperationException("No game has been started.");

    public virtual void StartGame(GameSetup setup, CancellationToken cancel)
    {
        Dispose();
        Random = new Random(setup.Seed);
        Komi = setup.Start.TotalKomi;
        Cancel = cancel;
        _hasHandicap = setup.Start.Handicap > 0;
        var models = NewModels(setup, spec.Threads ?? 1).Select(model => new RefinedModel(model, Watch));
        _search = new TreeSearch([.. models], Rule, BatchFor(setup));
        _hopelessMoves.Clear();
    }

    public Reply Play(Turn turn, CancellationToken cancel) => Think(turn, request: null, cancel);

    public Reply Play(Turn turn, AnalysisRequest request, CancellationToken cancel) => Think(turn, request, cancel);

    public PointSet? DeadStones(Turn turn, CancellationToken cancel)
    {
        Cancel = cancel;
        return FindDead(turn.Board);
    }

    public IReadOnlyList<int> PlaceHandicap(GameSetup setup, CancellationToken cancel)
    {
        int BestStone(Board board) =>
            Examine(new Turn(board, []), cancel)
                .Concat(Search.Candidates())
                .Select(candidate => candidate.Line[0])
                .FirstOrDefault(point => point != Move.Pass, Move.Pass);
        return FreeHandicap.Place(this, setup, BestStone, cancel);
    }

    public IReadOnlyList<Candidate> Examine(Turn turn, CancellationToken cancel)
    {
        Prepare(turn.Board, request: null, cancel);
        Search.Run(new Budget(spec.Visits ?? defaultVisits), cancel);
        cancel.ThrowIfCancellationRequested();
        return VisitedCandidates();
    }

    public void Analyse(Board board, AnalysisRequest request, CancellationToken cancel)
    {
        Prepare(board, request, cancel);
        SearchAndReport(new Budget(int.MaxValue, double.PositiveInfinity), request, cancel);
    }

    public virtual void Dispose()
    {
        _search?.Dispose();
        _search = null;
    }

    /// <summary>How many leaves a thread evaluates at once.</summary>
    protected virtual int BatchFor(GameSetup setup) => 1;

    /// <summary>One for each search thread.</summary>
    protected abstract IEnumerable<ISearchModel> NewModels(GameSetup setup, int count);

    /// <summary>Fills in the root's prior and value from its board.</summary>
    protected abstract RootView Evaluate(Leaf root);

    protected abstract PointSet? FindDead(Board board);

    private Reply Think(Turn turn, AnalysisRequest? request, CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        var board = turn.Board;
        var root = Prepare(board, request, cancel);
        double seconds = Math.Min(
            spec.Seconds ?? double.PositiveInfinity,
            turn.Clock?.Allowance(board.Stones.Count(Stone.None) / 2) ?? double.PositiveInfinity
        );
        seconds -= Stopwatch.GetElapsedTime(started).TotalSeconds;
        var budget = new Budget(spec.Visits ?? (double.IsFinite(seconds) ? int.MaxValue : defaultVisits), seconds);
        if (request is null)
            Search.Run(budget, cancel);
        else
            SearchAndReport(budget, request, cancel);
        cancel.ThrowIfCancellationRequested();

        var candidates = MoveChoice.BestFirst(Search.Candidates(), LowerBoundErrors);
        var chosen = BookChoice.Draw(candidates, root.BookOptions, Random) ?? MoveChoice.Choose(candidates, board, root.HasWorkLeft, Random);
        return new Reply(Resigns(turn, chosen) ? null : chosen.Line[0])
        {
            WinRate = Math.Clamp(chosen.WinRate, 0, 1),
            Visits = candidates.Sum(candidate => candidate.Visits) + 1,
            BestLine = chosen.Line,
            Insight = root.Insight is { } insight ? WithSearch(insight, candidates, board.Grid) : null,
        };
    }

    private bool Resigns(Turn turn, Candidate chosen)
    {
        var board = turn.Board;
        int hopeless = chosen.WinRate < HopelessWinRate ? _hopelessMoves.GetValueOrDefault(board.ToPlay) + 1 : 0;
        _hopelessMoves[board.ToPlay] = hopeless;

        // White begins a handicap game far behind, and counts on the opponent's mistakes.
        int leastMoves = _hasHandicap && board.ToPlay == Stone.White ? 2 * board.Grid.Area / 3 : board.Grid.Area / 4;
        bool isEarly = board.MoveCount < leastMoves && chosen.Line[0] != Move.Pass;
        return spec.Resign && !turn.CleanUp && hopeless >= HopelessMovesToResign && !isEarly;
    }

    private static MoveInsight WithSearch(MoveInsight insight, List<Candidate> candidates, Grid grid)
    {
        int[] visits = new int[grid.Area + 1];
        float[] values = new float[grid.Area + 1];
        foreach (var candidate in candidates.Where(candidate => candidate.Visits > 0))
        {
            int slot = grid.Slot(candidate.Line[0]);
            visits[slot] = candidate.Visits;
            values[slot] = (float)Math.Round((2 * candidate.WinRate) - 1, 3);
        }

        return insight with { Visits = visits, Values = values };
    }

    private List<Candidate> VisitedCandidates() =>
        MoveChoice.BestFirst(Search.Candidates(), LowerBoundErrors).FindAll(candidate => candidate.Visits > 0);

    private void SearchAndReport(Budget budget, AnalysisRequest request, CancellationToken cancel)
    {
        var clock = Stopwatch.StartNew();
        bool hasMore;
        do
        {
            double seconds = Math.Min(request.Interval.TotalSeconds, budget.Seconds - clock.Elapsed.TotalSeconds);
            hasMore = Search.Run(budget with { Seconds = seconds }, cancel);
            if (VisitedCandidates() is { Count: > 0 } visited)
                request.Report(new SearchReport(visited, _ownership!.Read()));
        } while (hasMore && clock.Elapsed.TotalSeconds < budget.Seconds && !cancel.IsCancellationRequested);
    }

    private RootView Prepare(Board board, AnalysisRequest? request, CancellationToken cancel)
    {
        Cancel = cancel;

        // A tree is only good for searches that leave out the same moves.
        if (_avoided.Count > 0 || request is { Avoided.Count: > 0 })
            Search.Forget();
        _avoided = request?.Avoided ?? [];
        _ownership = request is null ? null : new OwnershipMean(board.Grid.Area);
        var root = new Leaf(board.Grid.Size) { Root = board };
        root.Board.CopyFrom(board);
        var view = Evaluate(root);
        SearchParts.PatternBlend(spec)?.Invoke(root);

        // Keeps the pass from taking the visits that would show whether the work left is safe to do.
        if (view.HasWorkLeft)
            root.Prior[^1] = Math.Min(root.Prior[^1], 0.05f * (1.001f - root.Prior[^1]));
        Probabilities.Normalise(root.Prior);

        // An analysis that names its moves may be asking about an eye.
        if (_avoided.Count == 0)
            FewerMoves.KeepEyes(board, root.Prior);
        Watch(root);
        SearchParts.Narrow(spec, Random)?.Invoke(root);
        Search.SetRoot(root);
        return view;
    }

    /// <summary>Does to an evaluated position what an analysis request asks for.</summary>
    private void Watch(Leaf leaf)
    {
        _ownership?.Add(leaf);
        if (_avoided.Count > 0)
            FewerMoves.Avoid(leaf, _avoided);
    }
}

/// <summary>What a player makes of the position before it searches.</summary>
/// <param name="HasWorkLeft">Whether a count now would leave it short of points that it can have, such as dead stones not yet captured.</param>
internal sealed record RootView(bool HasWorkLeft, MoveInsight? Insight = null)
{
    public IReadOnlyList<BookOption> BookOptions { get; init; } = [];
}
