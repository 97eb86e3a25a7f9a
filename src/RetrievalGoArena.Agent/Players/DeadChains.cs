using System.Numerics.Tensors;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Players;

/// <summary>A network's opinion of which stones are dead.</summary>
internal static class DeadChains
{
    /// <summary>How sure the network must be, from 0 to 1, that a chain's points go to the opponent.</summary>
    private const float Lost = 0.35f;

    private const int PlayoutVisits = 32;
    private const int PlayoutMoves = 60;
    private const float PlayoutExploration = 0.5f;
    private const float PlayoutFirstPlayReduction = 0.25f;

    /// <summary>By the owners that the network expects, without a search.</summary>
    public static PointSet ByOwnership(INetwork network, Board board)
    {
        // Most boards hold no doubtful chain, and one evaluation shows that.
        var position = ForOwnership(board);
        float[] first = BlackOwnership(network, position, symmetry: 0);
        if (LostChains(board, first, certainty: 0).Count == 0)
            return default;
        return LostChains(board, MeanOverSymmetries(network, position, first), Lost);
    }

    /// <summary>
    /// By playing on for the highest score, once with each colour to move. A chain whose fate depends on who moves is judged as
    /// <paramref name="expected"/>.
    /// </summary>
    /// <param name="networkAt">Makes a network for a komi.</param>
    public static PointSet ByPlayout(Func<double, INetwork> networkAt, Board board, PointSet expected)
    {
        // A network's moves are sharpest in an even game.
        double evenKomi = Math.Clamp(board.AreaScore(komi: 0, expected), -board.Grid.Size, board.Grid.Size);
        PointSet DeadWith(Stone first) => LostChains(board, PlayOn(networkAt, board.WithoutHistory(first), evenKomi), Lost);
        PointSet[] votes = [expected, DeadWith(Stone.Black), DeadWith(Stone.White)];
        return board.ChainsWhere(point => votes.Count(vote => vote.Contains(point)) >= 2);
    }

    /// <summary>Returns Black's ownership at the end.</summary>
    private static float[] PlayOn(Func<double, INetwork> networkAt, Board board, double komi)
    {
        // The search owns the network, and disposes of it.
        var network = networkAt(komi);
        var evaluator = new NetworkEvaluator(network, new Utility(komi, MarginShare: 1), seed: 0);
        var rule = Selection.Puct(Selection.Growing(PlayoutExploration), PlayoutFirstPlayReduction);
        using var search = new TreeSearch([new RulesModel(evaluator)], rule);
        while (board.Passes < 2 && board.MoveCount < PlayoutMoves)
        {
            var root = new Leaf(board.Grid.Size) { Root = board };
            root.Board.CopyFrom(board);
            evaluator.Evaluate([root]);
            search.SetRoot(root);
            search.Run(new Budget(PlayoutVisits), CancellationToken.None);
            board.Play(search.Candidates()[0].Line[0]);
        }

        var end = ForOwnership(board);
        return MeanOverSymmetries(network, end, BlackOwnership(network, end, symmetry: 0));
    }

    /// <summary>Hides the last moves. After a pass, a network takes every stone for alive, as the games that it learned from did.</summary>
    private static Board ForOwnership(Board board) => board.WithoutHistory(board.ToPlay);

    /// <param name="first">Black's ownership as seen through symmetry 0.</param>
    private static float[] MeanOverSymmetries(INetwork network, Board board, float[] first)
    {
        float[] mean = [.. first];
        for (int symmetry = 1; symmetry < Grid.Symmetries; symmetry++)
            TensorPrimitives.Add(mean, BlackOwnership(network, board, symmetry), mean);
        TensorPrimitives.Divide(mean, Grid.Symmetries, mean);
        return mean;
    }

    private static float[] BlackOwnership(INetwork network, Board board, int symmetry)
    {
        float[] owners = network.Evaluate(board, symmetry).Ownership;
        return Array.ConvertAll(owners, owner => owner * board.ToPlay.Sign());
    }

    private static PointSet LostChains(Board board, float[] blackOwnership, float certainty) =>
        board.ChainsWhere(point => blackOwnership[point] * board[point].Sign() < -certainty);
}
