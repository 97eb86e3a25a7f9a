using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>The planes that model format 2 adds to <see cref="Features"/>: what a network needs on any board and at any komi.</summary>
internal static class ExtendedFeatures
{
    public const int Planes = 8;

    private const int BoardSize = 0;
    private const int WideKomi = 1;
    private const int KomiParity = 2;
    private const int EdgeDistance = 3;
    private const int FourLiberties = 4;
    private const int ChainSize = 5;
    private const int CaughtInLadder = 6;
    private const int StartsLadder = 7;

    /// <param name="liberties">Each chain's, as <see cref="Chains.FindLiberties"/> gives them.</param>
    /// <param name="planes">Already cleared.</param>
    public static void Write(Board board, ReadOnlySpan<PointSet> liberties, double komi, int symmetry, Span<float> planes)
    {
        WriteConstants(board.Grid, -board.ToPlay.Sign() * komi, planes);
        var grid = board.Grid;
        int area = grid.Area;
        Span<short> sizes = stackalloc short[area];
        for (int point = 0; point < area; point++)
            if (board[point] != Stone.None)
                sizes[board.ChainOf(point)]++;

        var caught = FindLadders(board, liberties, symmetry, planes.Slice(StartsLadder * area, area));
        for (int point = 0; point < area; point++)
        {
            if (board[point] == Stone.None)
                continue;
            int chain = board.ChainOf(point);
            int at = grid.Turn(point, symmetry);
            planes[(FourLiberties * area) + at] = liberties[chain].Count == 4 ? 1 : 0;
            planes[(ChainSize * area) + at] = Math.Min(1, sizes[chain] / 14f);
            planes[(CaughtInLadder * area) + at] = caught.Contains(chain) ? 1 : 0;
        }
    }

    private static void WriteConstants(Grid grid, double ownKomi, Span<float> planes)
    {
        int size = grid.Size;
        int area = grid.Area;
        planes.Slice(BoardSize * area, area).Fill((size - 9) / 10f);
        planes.Slice(WideKomi * area, area).Fill((float)Math.Clamp(ownKomi / (3 * size), -1, 1));

        // An area count nearly always has the parity of the board, so every other half point of komi changes no result.
        planes.Slice(KomiParity * area, area).Fill((float)double.SinPi(ownKomi - (area % 2)) / 2);
        for (int row = 0; row < size; row++)
        {
            var line = planes.Slice((EdgeDistance * area) + (row * size), size);
            int fromRow = Math.Min(6, Math.Min(row, size - 1 - row));
            for (int column = 0; column < size; column++)
                line[column] = Math.Min(fromRow, Math.Min(column, size - 1 - column)) * (1 / 6f);
        }
    }

    /// <summary>Returns the chains that a ladder captures, and marks the ataris with which the player to move can start one.</summary>
    private static PointSet FindLadders(Board board, ReadOnlySpan<PointSet> liberties, int symmetry, Span<float> starts)
    {
        var reader = new LadderReader(board, stackalloc int[LadderReader.WorkingLength], stackalloc short[LadderReader.WorkingLength]);
        var caught = default(PointSet);
        for (int point = 0; point < board.Grid.Area; point++)
        {
            if (board[point] != Stone.None)
            {
                if (board.ChainOf(point) == point && liberties[point].Count == 1 && reader.CannotEscape(point))
                    caught.Add(point);
                continue;
            }

            int lastRead = -1;
            foreach (int next in board.Grid.Neighbours(point))
            {
                int chain = board.ChainOf(next);
                if (board[next] == Stone.None || chain == lastRead || liberties[chain].Count != 2)
                    continue;
                lastRead = chain;
                bool isOwn = board[next] == board.ToPlay;
                if ((isOwn && caught.Contains(chain)) || !reader.Captures(next, point))
                    continue;
                caught.Add(chain);
                if (!isOwn)
                    starts[board.Grid.Turn(point, symmetry)] = 1;
            }
        }

        return caught;
    }
}
