namespace RetrievalGoArena.Go.Boards;

/// <summary>The fixed handicap placements of GTP version 2.</summary>
public static class Handicap
{
    public static int MostStones(int size) =>
        size < 7 ? 0
        : size == 7 || size % 2 == 0 ? 4
        : 9;

    public static Move[] Stones(int size, int count)
    {
        if (count == 0)
            return [];
        if (count < 2 || count > MostStones(size))
        {
            string choices = MostStones(size) == 0 ? "a board of 7x7 or more" : $"0, or 2 to {MostStones(size)}";
            throw new InputException($"A handicap of {count} does not fit {size}x{size}: use {choices}.");
        }

        int near = size >= 12 ? 3 : 2,
            far = size - 1 - near,
            middle = size / 2;
        (int X, int Y)[] ring =
        [
            (near, far),
            (far, near),
            (near, near),
            (far, far),
            (near, middle),
            (far, middle),
            (middle, far),
            (middle, near),
        ];
        var points = count > 4 && count % 2 == 1 ? ring.Take(count - 1).Append((X: middle, Y: middle)) : ring.Take(count);
        return [.. points.Select(point => new Move(Stone.Black, Grid.Of(size).At(point.X, point.Y)))];
    }
}
