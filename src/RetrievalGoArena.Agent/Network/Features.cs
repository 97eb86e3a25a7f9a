using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>The network's input: planes over the board, seen by the player to move. Changing one changes the model format.</summary>
public static class Features
{
    /// <summary>The planes of model format 1, with which those of format 2 begin.</summary>
    public const int Planes = 16;

    public const int AllPlanes = Planes + ExtendedFeatures.Planes;

    /// <summary>Of a move, for the learned transitions: the board, the stone, and whether it is a pass.</summary>
    public const int MovePlanes = 3;

    private const int OnBoard = 0;
    private const int Own = 1;
    private const int Opposing = 2;
    private const int OneLiberty = 3;
    private const int Illegal = 6;
    private const int LastMove = 7;
    private const int RememberedMoves = 4;
    private const int OpponentPassed = 11;
    private const int Komi = 12;
    private const int OwnSelfAtari = 13;
    private const int OpposingSelfAtari = 14;
    private const int OpposingSuicide = 15;

    /// <param name="history">Without it the planes depend on the stones and the turn alone, as a memory key must.</param>
    /// <param name="planes">Filled plane by plane, with the board turned by <paramref name="symmetry"/>.</param>
    /// <param name="planeCount">How many the model takes: <see cref="Planes"/> or <see cref="AllPlanes"/>.</param>
    public static void Write(Board board, double komi, int symmetry, bool history, Span<float> planes, int planeCount = Planes)
    {
        var grid = board.Grid;
        int area = grid.Area;
        var mover = board.ToPlay;
        Span<PointSet> liberties = stackalloc PointSet[area];
        board.FindLiberties(liberties);
        planes[..(planeCount * area)].Clear();
        if (planeCount == AllPlanes)
            ExtendedFeatures.Write(board, liberties, komi, symmetry, planes[(Planes * area)..]);
        planes.Slice(OnBoard * area, area).Fill(1);
        planes.Slice(Komi * area, area).Fill((float)Math.Clamp(-mover.Sign() * komi / 14, -1, 1));
        for (int point = 0; point < area; point++)
        {
            int at = grid.Turn(point, symmetry);
            if (board[point] != Stone.None)
            {
                planes[((board[point] == mover ? Own : Opposing) * area) + at] = 1;
                int count = liberties[board.ChainOf(point)].Count;
                if (count is >= 1 and <= 3)
                    planes[((OneLiberty + count - 1) * area) + at] = 1;
                continue;
            }

            int open = EmptyNeighbours(board, point);
            int own = open >= 2 ? open : LibertiesAfter(board, liberties, point, mover);
            int opposing = open >= 2 ? open : LibertiesAfter(board, liberties, point, mover.Opponent());
            if (own == 0 || (history && !board.IsLegal(point)))
                planes[(Illegal * area) + at] = 1;
            if (own == 1)
                planes[(OwnSelfAtari * area) + at] = 1;
            if (opposing <= 1)
                planes[((opposing == 1 ? OpposingSelfAtari : OpposingSuicide) * area) + at] = 1;
        }

        if (!history)
            return;
        if (board.Passes > 0)
            planes.Slice(OpponentPassed * area, area).Fill(1);
        for (int age = 0; age < Math.Min(RememberedMoves, board.MoveCount); age++)
            if (board.Played[^(age + 1)] is var point and not Move.Pass)
                planes[((LastMove + age) * area) + grid.Turn(point, symmetry)] = 1;
    }

    public static void WriteMove(Grid grid, int point, Span<float> planes)
    {
        planes[..grid.Area].Fill(1);
        planes.Slice(grid.Area, grid.Area).Clear();
        planes.Slice(2 * grid.Area, grid.Area).Fill(point == Move.Pass ? 1 : 0);
        if (point != Move.Pass)
            planes[grid.Area + point] = 1;
    }

    private static int EmptyNeighbours(Board board, int point)
    {
        int count = 0;
        foreach (int next in board.Grid.Neighbours(point))
            count += board[next] == Stone.None ? 1 : 0;
        return count;
    }

    /// <summary>The liberties of a stone played here, exact up to two. Of a captured chain only the touching stones count.</summary>
    private static int LibertiesAfter(Board board, ReadOnlySpan<PointSet> liberties, int point, Stone colour)
    {
        var after = default(PointSet);
        foreach (int next in board.Grid.Neighbours(point))
        {
            if (board[next] == colour)
                after.Add(liberties[board.ChainOf(next)]);
            else if (board[next] == Stone.None || liberties[board.ChainOf(next)].Count == 1)
                after.Add(next);
        }

        after.Remove(point);
        return after.Count;
    }
}
