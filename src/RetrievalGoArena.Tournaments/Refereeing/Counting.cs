using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>Which stones are dead, and who said so.</summary>
/// <param name="Moves">How many of the game's moves lead to the board that is counted.</param>
internal sealed record Ruling(int Moves, PointSet Dead, EndReason Reason, string Detail);

/// <summary>Settles the dead stones of one game, each time that both players have passed.</summary>
/// <param name="askReferee">The referee engine's decision, or null without one.</param>
/// <param name="finder">The arena's own opinion, if it gives one in this game.</param>
internal sealed class Counting(
    GameOrder order,
    GameRecord start,
    Seat black,
    Seat white,
    Func<Turn, PointSet?> askReferee,
    DeadStoneFinder? finder
)
{
    /// <summary>The board on which the players first passed, once play has resumed from it.</summary>
    private Board? _disputed;

    public bool HasResumed => _disputed is not null;

    /// <summary>Null where play is to resume.</summary>
    public Ruling? Rule(Turn turn)
    {
        var board = turn.Board;
        if (order.Scoring == ScoringRule.Area)
            return CheckOwnCounts(AllAlive(turn), turn, [black, white]);

        var claims = new DeadStoneClaims(board, black.TryDeadStones(turn), white.TryDeadStones(turn));
        if (Decide(turn, claims) is not { } ruling)
        {
            _disputed = board.Clone();
            return null;
        }

        if (order.Scoring == ScoringRule.Territory && _disputed is not null && !order.KeepsFirstRules)
            return BeforeResumption(_disputed, board, ruling);

        // A player that was overruled is bound to count otherwise.
        bool Concurs(Seat seat) => claims.Of(seat.Colour)?.SetEquals(ruling.Dead) != false;
        return CheckOwnCounts(ruling, turn, new[] { black, white }.Where(Concurs));
    }

    private static Ruling AllAlive(Turn turn) => new(turn.Moves.Count, default, EndReason.Counted, "Counted with all stones alive.");

    /// <summary>
    /// Under territory scoring each capture inside one's own area costs a point. So resumed play only shows which stones were
    /// dead, and the board is counted as it stood before.
    /// </summary>
    private Ruling BeforeResumption(Board before, Board after, Ruling last)
    {
        var owners = new Stone[after.Grid.Area];
        after.FindOwners(owners, last.Dead);
        var dead = before.ChainsWhere(point => owners[point] == before[point].Opponent());
        string detail = $"The engines did not agree, and playing on showed these stones to be dead: {Names(dead)}.";
        return new Ruling(before.MoveCount, dead, EndReason.Counted, detail);
    }

    private Ruling? Decide(Turn turn, DeadStoneClaims claims)
    {
        int moves = turn.Moves.Count;
        bool isAuto = order.Scoring == ScoringRule.Auto;
        if (claims.Agreed is { } agreed)
        {
            return isAuto && agreed.Count == 0
                ? AllAlive(turn)
                : new Ruling(moves, agreed, EndReason.AgreedDeadStones, $"Both engines called dead: {Names(agreed)}.");
        }

        if (askReferee(turn) is { } decided)
        {
            string detail = $"The engines disagreed, and the referee engine called dead: {Names(decided)}.";
            return new Ruling(moves, decided, EndReason.RefereeDecision, detail);
        }

        bool mayResume = !HasResumed && !black.IsBroken && !white.IsBroken;
        if (mayResume && !isAuto)
            return null;
        var dead = finder is null ? default : claims.Settle(() => finder(start, turn.Board, claims.Given));
        if (mayResume && new[] { black, white }.Any(seat => seat.CleansUp && claims.HasStonesToCapture(seat.Colour, dead)))
            return null;
        if (dead.Count > 0)
            return new Ruling(moves, dead, EndReason.RefereeDecision, $"The engines did not agree, and the arena took off as dead: {Names(dead)}.");
        const string PlayedOn = "The engines did not agree on dead stones, played on, and were counted with all stones alive.";
        return HasResumed ? AllAlive(turn) with { Detail = PlayedOn } : AllAlive(turn);
    }

    private Ruling CheckOwnCounts(Ruling ruling, Turn turn, IEnumerable<Seat> seats)
    {
        double lead = order.Scoring == ScoringRule.Territory
            ? turn.Board.TerritoryScore(start.TotalKomi, ruling.Dead)
            : turn.Board.AreaScore(start.TotalKomi, ruling.Dead);
        var result = GameResult.FromScore(lead);
        string advice = order.Scoring == ScoringRule.Area
            ? "Under scoring = \"area\" every stone is alive: if it passes with dead stones on the board, leave 'scoring' out"
            : "Check that it plays by the tournament's rules";
        foreach (var seat in seats)
        {
            if (seat.TryFinalScore(turn) is { Winner: not Stone.None } own && own.Winner == result.Winner.Opponent())
                seat.Warn($"counts {own}, which names the other winner, where the referee counts {result}. {advice}");
        }

        return ruling;
    }

    private string Names(PointSet stones) =>
        string.Join(' ', stones.ToArray().Select(Grid.Of(start.Size).Name).DefaultIfEmpty("none"));
}
