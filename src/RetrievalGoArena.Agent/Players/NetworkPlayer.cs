using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Agent.Players;

/// <summary>PUCT search over the network: `retrieval` with a memory, `baseline` without.</summary>
internal sealed class NetworkPlayer(EngineSpec spec, OnnxModel model, MemoryView? memory) : SearchPlayer(spec, defaultVisits: 200)
{
    private const float Owned = 0.6f;

    private NetworkEvaluator? _root;

    protected override SelectionRule Rule => Selection.Puct;

    private NetworkEvaluator Root => _root ?? throw new InvalidOperationException("No game has been started.");

    public override void StartGame(GameSetup setup, CancellationToken cancel)
    {
        BuiltInEngines.RequireFit(Spec, model, setup.Start.Size);
        base.StartGame(setup, cancel);
        _root?.Dispose();
        _root = new NetworkEvaluator(model, Komi, Random);
    }

    public override void Dispose()
    {
        _root?.Dispose();
        base.Dispose();
    }

    protected override IEvaluator NewEvaluator(int size, Random random) => new NetworkEvaluator(model, Komi, random);

    protected override RootView Judge(Board board)
    {
        float[] prior = new float[board.Grid.Area + 1];
        float value = Root.Evaluate(board, prior);
        var counted = new Stone[board.Grid.Area];
        board.FindOwners(counted);
        bool hasWorkLeft = Enumerable
            .Range(0, counted.Length)
            .Any(point => Root.Ownership[point] > Owned && counted[point] != board.ToPlay);
        if (memory is null)
            return new RootView(prior, value, hasWorkLeft);

        float[] recalled = [.. prior];
        var neighbours = MemoryPrior.Apply(memory, board, Komi, recalled);
        var used = neighbours.Select(neighbour => new UsedNeighbour(
            neighbour.Game.Id,
            neighbour.MoveIndex,
            neighbour.Symmetry,
            neighbour.Distance
        ));
        return new RootView(recalled, value, hasWorkLeft, new MoveInsight([.. used], prior, recalled, []));
    }

    protected override PointSet? FindDead(Board board)
    {
        // After a pass the network takes every stone for alive, as the games that it learned from did.
        var still = new Board(board.Grid.Size, board.Rules);
        still.SetUp(
            Enumerable
                .Range(0, board.Grid.Area)
                .Where(point => board[point] != Stone.None)
                .Select(point => new Move(board[point], point)),
            board.ToPlay
        );
        float[] prior = new float[board.Grid.Area + 1],
            black = new float[board.Grid.Area];
        for (int symmetry = 0; symmetry < Grid.Symmetries; symmetry++)
        {
            Root.Evaluate(still, symmetry, prior);
            for (int point = 0; point < black.Length; point++)
                black[point] += Root.Ownership[point] * board.ToPlay.Sign() / Grid.Symmetries;
        }

        return board.ChainsWhere(point => black[point] * board[point].Sign() < -Owned / 2);
    }
}
