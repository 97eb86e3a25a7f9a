using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Web.Analysis;

namespace RetrievalGoArena.Server.Web.Viewing;

/// <summary>The count of a game's last board.</summary>
/// <param name="Owners">1 for a point of Black's, -1 for one of White's, and 0 for a neutral one.</param>
/// <param name="BlackPoints">Area, or territory and prisoners. White's are likewise, without the komi.</param>
public sealed record FinalCount(IReadOnlyList<int> Dead, float[] Owners, int BlackPoints, int WhitePoints, double Komi, bool IsTerritory)
{
    /// <summary>Whether the dead stones are the agent's guess, because the record names none that explain its result.</summary>
    public bool IsEstimate { get; init; }

    public double BlackLead => BlackPoints - WhitePoints - Komi;

    /// <summary>Whether no more points are neutral than a finished game leaves, which is about one line's worth.</summary>
    public bool IsSettled => Owners.Count(owner => owner == 0) <= Math.Sqrt(Owners.Length);

    public static FinalCount Of(GameRecord game, PointSet dead)
    {
        var board = game.FinalBoard();
        bool isTerritory = RulesAndKomi.Of(game).IsTerritory;
        var owners = new Stone[board.Grid.Area];
        if (isTerritory)
            board.FindTerritory(owners, dead);
        else
            board.FindOwners(owners, dead);
        int[] deadPoints = dead.ToArray();
        int Prisoners(Stone taker) => isTerritory ? board.Prisoners(taker) + deadPoints.Count(point => board[point] != taker) : 0;
        int Points(Stone side) => owners.Count(owner => owner == side) + Prisoners(side);
        float[] signs = [.. owners.Select(owner => (float)owner.Sign())];
        return new FinalCount(deadPoints, signs, Points(Stone.Black), Points(Stone.White), game.TotalKomi, isTerritory);
    }

    /// <summary>Null for a game that was not played to a count.</summary>
    public static FinalCount? AtEndOf(GameRecord game)
    {
        bool endsInPasses = game.Moves is [.., { IsPass: true }, { IsPass: true }];
        if (!game.Result.IsCounted && !(endsInPasses && game.Result.Kind is ResultKind.Unknown or ResultKind.Win))
            return null;
        var recorded = Of(game, PointSet.Of(game.DeadStones));
        if (game.DeadStones.Count > 0 || GameResult.FromScore(recorded.BlackLead) == game.Result)
            return recorded;
        if (game.Size < PositionSearch.SmallestBoard)
            return null;
        return Of(game, BuiltInReferee.DeadStones(game, game.FinalBoard(), claims: [])) with { IsEstimate = true };
    }
}
