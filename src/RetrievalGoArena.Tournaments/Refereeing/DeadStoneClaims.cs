using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>What the two players say is dead on a board. Either may have no opinion.</summary>
internal sealed class DeadStoneClaims(Board board, PointSet? black, PointSet? white)
{
    /// <summary>The dead stones, if both players have named the same.</summary>
    public PointSet? Agreed => black is { } one && white is { } other && one.SetEquals(other) ? one : null;

    public IReadOnlyList<PointSet> Given => [.. new[] { black, white }.OfType<PointSet>()];

    public PointSet? Of(Stone player) => player == Stone.Black ? black : white;

    /// <summary>
    /// A player is believed where it speaks against its own interest and is not contradicted. The other chains go by the
    /// arena's opinion, which counts only for stones inside the opponent's area.
    /// </summary>
    public PointSet Settle(Func<PointSet> askArena)
    {
        var settled = board.ChainsWhere(point => Status(point) == true);
        var open = OpenStones(settled);
        if (open.Count == 0)
            return settled;

        var doubtful = askArena().ToArray().Intersect(open).ToList();
        var owners = new Stone[board.Grid.Area];
        while (true)
        {
            var dead = PointSet.Of(doubtful);
            dead.Add(settled);
            board.FindOwners(owners, dead);
            if (doubtful.RemoveAll(point => owners[point] != board[point].Opponent()) == 0)
                return dead;
        }
    }

    /// <summary>Whether a player has stones left to capture: ones that it or the arena calls dead, and their owner does not.</summary>
    public bool HasStonesToCapture(Stone player, PointSet deadByArena)
    {
        var wanted = Of(player) ?? deadByArena;
        return wanted.ToArray().Any(point => board[point] == player.Opponent() && Status(point) != true);
    }

    /// <summary>Whether the stone on a point is dead, or null where the players leave that open.</summary>
    private bool? Status(int point)
    {
        bool? byOwner = Of(board[point])?.Contains(point);
        bool? byOpponent = Of(board[point].Opponent())?.Contains(point);
        if (byOwner == true && byOpponent != false)
            return true;
        return byOpponent == false && byOwner != true ? false : null;
    }

    /// <summary>The stones that the players leave open, and that could be dead.</summary>
    private List<int> OpenStones(PointSet conceded)
    {
        var open = Enumerable.Range(0, board.Grid.Area).Where(point => board[point] != Stone.None && Status(point) is null).ToList();
        if (open.Count == 0)
            return open;

        var safe = SafeStones(Stone.Black, conceded);
        safe.Add(SafeStones(Stone.White, conceded));
        return open.FindAll(point => !safe.Contains(point));
    }

    /// <summary>The stones that can never be captured, and those that the opponent has not cut off from them.</summary>
    private PointSet SafeStones(Stone colour, PointSet conceded)
    {
        var alive = board.PassAliveStones(colour).ToArray().Where(point => !conceded.Contains(point));
        return PointSet.Of(board.Reach(alive, barrier: colour.Opponent()).Where(point => board[point] == colour));
    }
}
