namespace RetrievalGoArena.Go.Boards;

public static class Chains
{
    /// <summary>Fills in each chain's liberties, at the index that <see cref="Board.ChainOf"/> gives.</summary>
    public static void FindLiberties(this Board board, Span<PointSet> liberties)
    {
        liberties.Clear();
        for (int point = 0; point < board.Grid.Area; point++)
        {
            if (board[point] != Stone.None)
                continue;
            foreach (int next in board.Grid.Neighbours(point))
                if (board[next] != Stone.None)
                    liberties[board.ChainOf(next)].Add(point);
        }
    }

    /// <summary>The stones on the board, as set-up for another.</summary>
    public static Move[] ToSetUp(this Board board) =>
        [
            .. Enumerable
                .Range(0, board.Grid.Area)
                .Where(point => board[point] != Stone.None)
                .Select(point => new Move(board[point], point)),
        ];

    /// <summary>A board with the same stones and no moves behind it.</summary>
    public static Board WithoutHistory(this Board board, Stone toPlay)
    {
        var stones = new Board(board.Grid.Size, board.Rules);
        stones.SetUp(board.ToSetUp(), toPlay);
        return stones;
    }

    /// <summary>The starting points, and all that a path leads to from them without crossing a stone of one colour.</summary>
    public static List<int> Reach(this Board board, IEnumerable<int> starts, Stone barrier)
    {
        List<int> points = [.. starts];
        var seen = PointSet.Of(points);
        for (int index = 0; index < points.Count; index++)
        {
            foreach (int next in board.Grid.Neighbours(points[index]))
            {
                if (board[next] == barrier || seen.Contains(next))
                    continue;
                seen.Add(next);
                points.Add(next);
            }
        }

        return points;
    }

    /// <summary>All the stones of each chain in which most stones pass a test.</summary>
    public static PointSet ChainsWhere(this Board board, Func<int, bool> test)
    {
        var chains = Enumerable.Range(0, board.Grid.Area).Where(point => board[point] != Stone.None).GroupBy(board.ChainOf);
        return PointSet.Of(chains.Where(chain => 2 * chain.Count(test) > chain.Count()).SelectMany(chain => chain));
    }

    /// <summary>
    /// Whether an empty point is an eye of this colour: its own stones all round, and too few opposing stones on the
    /// diagonals to make it false.
    /// </summary>
    public static bool IsEye(this Board board, int point, Stone colour)
    {
        foreach (int next in board.Grid.Neighbours(point))
            if (board[next] != colour)
                return false;
        var diagonals = board.Grid.Diagonals(point);
        int flaws = diagonals.Length < 4 ? 1 : 0;
        foreach (int corner in diagonals)
            if (board[corner] == colour.Opponent())
                flaws++;
        return flaws < 2;
    }
}
