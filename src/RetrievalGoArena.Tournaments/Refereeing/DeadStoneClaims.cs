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
        bool isDisputed = board.ChainsWhere(point => Status(point) is null).Count > 0;
        if (!isDisputed || IsEveryChainSafe())
            return settled;

        var doubtful = askArena().ToArray().Where(point => Status(point) is null).ToList();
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

    /// <summary>Whether each chain has two one-point eyes, so that none can ever be captured.</summary>
    private bool IsEveryChainSafe()
    {
        int[] eyes = new int[board.Grid.Area];
        for (int point = 0; point < eyes.Length; point++)
        {
            if (board[point] != Stone.None || !IsEnclosed(point))
                continue;
            var counted = default(PointSet);
            foreach (int next in board.Grid.Neighbours(point))
            {
                eyes[board.ChainOf(next)] += counted.Contains(board.ChainOf(next)) ? 0 : 1;
                counted.Add(board.ChainOf(next));
            }
        }

        return board.ChainsWhere(point => eyes[board.ChainOf(point)] < 2).Count == 0;
    }

    /// <summary>Whether all of a point's neighbours are stones of one colour.</summary>
    private bool IsEnclosed(int point)
    {
        var around = board.Grid.Neighbours(point);
        foreach (int next in around)
            if (board[next] == Stone.None || board[next] != board[around[0]])
                return false;
        return true;
    }
}
