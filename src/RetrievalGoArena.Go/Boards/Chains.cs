using System.Numerics;
using System.Runtime.CompilerServices;

namespace RetrievalGoArena.Go.Boards;

/// <summary>A set of points that lives on the stack.</summary>
public struct PointSet
{
    private Words _words;

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (ulong word in _words)
                count += BitOperations.PopCount(word);
            return count;
        }
    }

    public readonly bool Contains(int point) => (_words[point >> 6] & (1UL << point)) != 0;

    public void Add(int point) => _words[point >> 6] |= 1UL << point;

    public void Add(in PointSet other)
    {
        for (int index = 0; index < Words.Length; index++)
            _words[index] |= other._words[index];
    }

    public void Remove(int point) => _words[point >> 6] &= ~(1UL << point);

    [InlineArray(Length)]
    private struct Words
    {
        public const int Length = (Grid.MaxArea + 63) / 64;
        private ulong _first;
    }
}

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

    /// <summary>All the stones of each chain in which most stones pass a test.</summary>
    public static PointSet ChainsWhere(this Board board, Func<int, bool> test)
    {
        var found = default(PointSet);
        var chains = Enumerable.Range(0, board.Grid.Area).Where(point => board[point] != Stone.None).GroupBy(board.ChainOf);
        foreach (int point in chains.Where(chain => 2 * chain.Count(test) > chain.Count()).SelectMany(chain => chain))
            found.Add(point);
        return found;
    }

    /// <summary>Whether an empty point is an eye of this colour: its own stones all round, and too few enemies on the diagonals to make it false.</summary>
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
