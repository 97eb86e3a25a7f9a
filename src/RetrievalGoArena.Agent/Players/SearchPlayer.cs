using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Players;

/// <summary>What the searching engines share: budgets, varied openings, passing and resigning.</summary>
internal abstract class SearchPlayer(EngineSpec spec, int defaultVisits) : IEngine, IAnalyser
{
    private const double HopelessWinRate = 0.04;
    private const int HopelessMovesToResign = 3;

    /// <summary>How much better than every move a pass must be for it to leave work undone.</summary>
    private const double PassAdvantage = 0.15;

    private readonly Dictionary<Stone, int> _hopelessMoves = [];
    private TreeSearch? _search;

    protected EngineSpec Spec => spec;

    protected Random Random { get; private set; } = new(0);

    protected double Komi { get; private set; }

    protected abstract SelectionRule Rule { get; }

    private TreeSearch Search => _search ?? throw new InvalidOperationException("No game has been started.");

    public virtual void StartGame(GameSetup setup, CancellationToken cancel)
    {
        _search?.Dispose();
        (Random, Komi) = (new Random(setup.Seed), setup.Start.Komi);
        _search = new TreeSearch(
            [.. Enumerable.Range(0, spec.Threads ?? 1).Select(_ => NewEvaluator(setup.Start.Size, new Random(Random.Next())))],
            Rule
        );
        _hopelessMoves.Clear();
    }

    public Reply Play(Turn turn, CancellationToken cancel)
    {
        var board = turn.Board;
        var root = Prepare(board);
        double seconds = Math.Min(
            spec.Seconds ?? double.PositiveInfinity,
            turn.Clock?.Allowance(board.Stones.Count(Stone.None) / 2) ?? double.PositiveInfinity
        );
        Search.Run(new Budget(spec.Visits ?? (double.IsFinite(seconds) ? int.MaxValue : defaultVisits), seconds), cancel);
        cancel.ThrowIfCancellationRequested();

        var candidates = Search.Candidates();
        var chosen = Choose(candidates, board, root.HasWorkLeft);
        int[] visits = new int[board.Grid.Area + 1];
        foreach (var candidate in candidates)
            visits[candidate.Line[0] == Move.Pass ? ^1 : candidate.Line[0]] = candidate.Visits;
        int hopeless = _hopelessMoves[board.ToPlay] =
            chosen.WinRate < HopelessWinRate ? _hopelessMoves.GetValueOrDefault(board.ToPlay) + 1 : 0;
        bool resigns =
            spec.Resign && !turn.CleanUp && hopeless >= HopelessMovesToResign && board.MoveCount >= board.Grid.Area / 4;
        return new Reply(resigns ? null : chosen.Line[0])
        {
            WinRate = Math.Clamp(chosen.WinRate, 0, 1),
            Visits = visits.Sum() + 1,
            BestLine = chosen.Line,
            Insight = root.Insight is { } insight ? insight with { Visits = visits } : null,
        };
    }

    public PointSet? DeadStones(Turn turn, CancellationToken cancel) => FindDead(turn.Board);

    public void Analyse(Board board, TimeSpan interval, Action<IReadOnlyList<Candidate>> report, CancellationToken cancel)
    {
        Prepare(board);
        for (bool more = true; more && !cancel.IsCancellationRequested;)
        {
            more = Search.Run(new Budget(int.MaxValue, interval.TotalSeconds), cancel);
            if (Search.Candidates().FindAll(candidate => candidate.Visits > 0) is { Count: > 0 } visited)
                report(visited);
        }
    }

    public virtual void Dispose() => _search?.Dispose();

    protected abstract IEvaluator NewEvaluator(int size, Random random);

    protected abstract RootView Judge(Board board);

    protected abstract PointSet? FindDead(Board board);

    private RootView Prepare(Board board)
    {
        var root = Judge(board);

        // Keeps the pass from taking the visits that would show whether the work left is safe to do.
        float[] prior = [.. root.Prior];
        if (root.HasWorkLeft)
            prior[^1] = Math.Min(prior[^1], 0.05f * (1.001f - prior[^1]));
        float sum = prior.Sum();
        Search.SetRoot(board, [.. prior.Select(chance => chance / sum)], root.Value);
        return root;
    }

    private Candidate Choose(List<Candidate> candidates, Board board, bool hasWorkLeft)
    {
        var best = candidates[0];
        if (best.Line[0] == Move.Pass && hasWorkLeft)
            return
                candidates.Find(other => other != best && !board.IsEye(other.Line[0], board.ToPlay)) is { } work
                && best.WinRate - work.WinRate < PassAdvantage
                ? work
                : best;
        if (board.MoveCount >= board.Grid.Size)
            return best;

        // Early on, any move nearly as good as the best may be played, so that games differ.
        var fair = candidates.FindAll(other =>
            other.Visits > 0
            && 4 * other.Visits >= best.Visits
            && other.WinRate >= best.WinRate - 0.03
            && other.Line[0] != Move.Pass
        );
        int ticket = Random.Next(fair.Sum(other => other.Visits));
        return fair.Find(other => (ticket -= other.Visits) < 0) ?? best;
    }
}

/// <summary>What a player makes of the position before it searches.</summary>
/// <param name="HasWorkLeft">Whether a count now would leave it short of points that it can have, such as dead stones not yet captured.</param>
internal sealed record RootView(float[] Prior, float Value, bool HasWorkLeft, MoveInsight? Insight = null);
