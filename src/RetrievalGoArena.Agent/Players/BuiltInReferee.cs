using System.Collections.Concurrent;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Players;

/// <summary>Finds dead stones where players cannot: with the shipped network on the sizes that it plays, and else by playouts.</summary>
public static class BuiltInReferee
{
    private static readonly EngineSpec Baseline = new("referee", EngineKind.Baseline);

    /// <summary>The shipped networks never change while the program runs, so each size is looked up once.</summary>
    private static readonly ConcurrentDictionary<int, OnnxModel?> Models = new();

    /// <param name="claims">What the players call dead. If the network disagrees with one of them, the position is played on.</param>
    public static PointSet DeadStones(GameRecord start, Board board, IReadOnlyList<PointSet> claims)
    {
        if (Models.GetOrAdd(start.Size, ModelFor) is not { } model)
            return ByRandomPlayouts(start, board);
        INetwork NetworkAt(double komi) => new OnnxNetwork(model, new RulesAndKomi((float)komi, start.Rules, false));
        using var network = NetworkAt(start.TotalKomi);
        var expected = DeadChains.ByOwnership(network, board);
        return claims.All(claim => claim.SetEquals(expected)) ? expected : DeadChains.ByPlayout(NetworkAt, board, expected);
    }

    private static OnnxModel? ModelFor(int size) =>
        BuiltInEngines.HasModelFor(Baseline, size) ? BuiltInEngines.ModelOf(Baseline, size) : null;

    private static PointSet ByRandomPlayouts(GameRecord start, Board board)
    {
        using var playouts = new UctPlayer(new EngineSpec("referee", EngineKind.Uct));
        playouts.StartGame(new GameSetup(start, Stone.None), CancellationToken.None);
        return playouts.DeadStones(new Turn(board, []), CancellationToken.None) ?? default;
    }
}
