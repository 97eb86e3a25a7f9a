using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Reference;

/// <summary>An engine of the rating scale. Its ratings are fixed, so nothing here may change how it plays.</summary>
/// <param name="open">Gives the network for a game.</param>
public sealed class ReferencePlayer(int level, bool mayResign, Func<GameSetup, INetwork> open) : IEngine
{
    /// <summary>For this many moves every level draws from the policy, so that games differ.</summary>
    private const int OpeningMoves = 6;
    private const float Owned = 0.6f;
    private const float Settled = 0.9f;
    private const float Dead = 0.4f;
    private const double LikelyMove = 0.05;
    private const double CertainPass = 0.98;
    private const double HopelessValue = -0.9;
    private const int HopelessMovesToResign = 3;

    private readonly ReferenceStyle _style = ReferenceStyle.Of(level);
    private readonly Dictionary<Stone, int> _hopelessMoves = [];
    private Random _random = new(0);
    private INetwork? _network;
    private ReferenceSearch? _search;

    private ReferenceSearch Search => _search ?? throw new InvalidOperationException("No game has been started.");

    /// <summary>The references' network for a board. It runs on the CPU everywhere, as it did when they were rated.</summary>
    public static OnnxModel ModelFor(int size) =>
        size is >= References.SmallestSize and <= Grid.MaxSize
            ? OnnxModel.Load(ShippedFiles.ReferenceModel, TensorNames.Plain).ForSize(size)
            : throw new InputException($"the references play 7x7 to 19x19 only, not {size}x{size}: use such a size, or the uct engine.");

    public static ReferencePlayer Create(EngineSpec spec) =>
        new(LevelOf(spec), spec.Resign, setup => new OnnxNetwork(ModelFor(setup.Start.Size), RulesAndKomi.Of(setup.Start)));

    /// <summary>Unlike the other built-in engines, a reference stays one version from release to release.</summary>
    public static EngineFingerprint Inspect(EngineSpec spec, int? size) =>
        EngineFingerprint.Of(spec with { Level = LevelOf(spec) }, ModelFor(size ?? ShippedFiles.BoardSize).Hash);

    public void StartGame(GameSetup setup, CancellationToken cancel)
    {
        Dispose();
        _random = new Random(setup.Seed);
        _network = open(setup);
        _search = new ReferenceSearch(_network, setup.Start.TotalKomi, _random);
        _hopelessMoves.Clear();
    }

    public Reply Play(Turn turn, CancellationToken cancel)
    {
        var board = turn.Board;
        var output = Search.Evaluate(board);
        if (Resigns(turn, output))
            return new Reply(null);
        double[] prior = MovesWorthPlaying(board, output);
        int slot = prior.Any(weight => weight > 0) ? Choose(board, output, prior) : board.Grid.Area;
        cancel.ThrowIfCancellationRequested();
        return new Reply(board.Grid.PointOf(slot)) { WinRate = (output.Value + 1) / 2.0, Visits = _style.Visits };
    }

    public PointSet? DeadStones(Turn turn, CancellationToken cancel)
    {
        // After a pass the network takes every stone for alive, so it is shown the stones alone.
        var board = turn.Board;
        float[] owners = Search.Evaluate(board.WithoutHistory(board.ToPlay)).Ownership;
        return board.ChainsWhere(point => owners[point] * board.ToPlay.Sign() * board[point].Sign() < -Dead);
    }

    public void Dispose()
    {
        _network?.Dispose();
        _network = null;
        _search = null;
    }

    private static int LevelOf(EngineSpec spec) => spec.Level ?? References.UsualLevel;

    /// <summary>The policy, without the moves that would only draw a game out. It is all zero when it is time to pass.</summary>
    private static double[] MovesWorthPlaying(Board board, NetworkOutput output)
    {
        double[] policy = ReferenceSearch.PolicyOf(output, board);
        var counted = new Stone[board.Grid.Area];
        board.FindOwners(counted);
        bool wantsToPass = policy[^1] == policy.Max();
        bool IsWorthPlaying(int point)
        {
            float owner = output.Ownership[point];
            if (wantsToPass)
                return policy[^1] < CertainPass && owner > Owned && counted[point] != board.ToPlay;
            bool isSettled = owner * board.ToPlay.Sign() * counted[point].Sign() > Settled;
            return policy[point] >= LikelyMove || (!isSettled && !board.IsEye(point, board.ToPlay));
        }

        double[] kept = [.. policy.Select((weight, slot) => slot < counted.Length && IsWorthPlaying(slot) ? weight : 0)];
        double sum = kept.Sum();
        return sum > 0 ? Array.ConvertAll(kept, weight => weight / sum) : kept;
    }

    private int Choose(Board board, NetworkOutput output, double[] prior)
    {
        bool isOpening = board.MoveCount < OpeningMoves;
        if (_style.Visits > 1 && !isOpening)
            return Search.Run(board, output, prior, _style.Visits);
        double temperature = isOpening ? Math.Max(1, _style.Temperature) : _style.Temperature;
        double[] weights = Array.ConvertAll(prior, weight => Math.Pow(weight, 1 / temperature));
        double ticket = _random.NextDouble() * weights.Sum();
        for (int slot = 0; slot < weights.Length; slot++)
        {
            ticket -= weights[slot];
            if (ticket < 0)
                return slot;
        }

        return Array.FindLastIndex(weights, weight => weight > 0);
    }

    private bool Resigns(Turn turn, NetworkOutput output)
    {
        var board = turn.Board;
        bool isHopeless = output.Value < HopelessValue && Search.LeadOf(output, board) < -_style.ResignDeficit * board.Grid.Area;
        _hopelessMoves[board.ToPlay] = isHopeless ? _hopelessMoves.GetValueOrDefault(board.ToPlay) + 1 : 0;
        bool isEarly = board.MoveCount < board.Grid.Area / 3;
        return mayResign && !turn.CleanUp && !isEarly && _hopelessMoves[board.ToPlay] >= HopelessMovesToResign;
    }
}
