using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Retrieval.Shapes;

/// <summary>
/// A shape is what lies within some radius of an empty point, where distance is |dx| + |dy| + max(|dx|, |dy|). Each point has one
/// shape at each radius. Segments store their hashes, so this geometry is part of that format.
/// </summary>
public static class ShapeGeometry
{
    /// <summary>The furthest that a shape reaches along a line.</summary>
    internal const int Reach = 7;

    public static ReadOnlySpan<int> Radii => [3, 4, 5, 6, 8, 10, 14];

    /// <summary>The points of the largest shape, nearest first.</summary>
    internal static (int X, int Y)[] Offsets { get; } =
    [
        .. Enumerable
            .Range(-Reach, (2 * Reach) + 1)
            .SelectMany(y => Enumerable.Range(-Reach, (2 * Reach) + 1).Select(x => (X: x, Y: y)))
            .Where(offset => offset != (0, 0) && Distance(offset) <= Radii[^1])
            .OrderBy(Distance),
    ];

    /// <summary>The points on the board that a shape covers, starting with its centre.</summary>
    public static IReadOnlyList<int> PointsOf(Grid grid, int point, int radius)
    {
        var (row, column) = Math.DivRem(point, grid.Size);
        var around = Offsets
            .Where(offset => Distance(offset) <= radius)
            .Select(offset => (X: column + offset.X, Y: row + offset.Y))
            .Where(at => at.X >= 0 && at.X < grid.Size && at.Y >= 0 && at.Y < grid.Size);
        return [point, .. around.Select(at => grid.At(at.X, at.Y))];
    }

    /// <summary>Finds one board's shape on another.</summary>
    /// <param name="preferred">The point to give if the shape is there more than once, such as the move that was played.</param>
    /// <returns>Its centre on the example, and the symmetry that turns the example to match.</returns>
    public static (int Point, int Symmetry)? Locate(Board example, Board board, int point, int radius, int preferred = Move.Pass)
    {
        int level = Radii.IndexOf(radius);
        if (level < 0)
            return null;
        var reader = new ShapeReader(board.Grid.Size);
        reader.Load(board);
        ulong wanted = reader.TurnedHashes(point, level)[0];
        reader = new ShapeReader(example.Grid.Size);
        reader.Load(example);
        var centres = Enumerable.Range(0, example.Grid.Area).Where(centre => example[centre] == Stone.None);
        foreach (int centre in centres.OrderBy(centre => centre != preferred))
        {
            var hashes = reader.TurnedHashes(centre, level);
            for (int symmetry = 0; symmetry < Grid.Symmetries; symmetry++)
                if (hashes[symmetry] == wanted)
                    return (centre, symmetry);
        }

        return null;
    }

    internal static int Distance((int X, int Y) offset) =>
        Math.Abs(offset.X) + Math.Abs(offset.Y) + Math.Max(Math.Abs(offset.X), Math.Abs(offset.Y));
}
