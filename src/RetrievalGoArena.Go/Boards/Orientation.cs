namespace RetrievalGoArena.Go.Boards;

/// <summary>The canonical orientation of a position, shared by all eight of its symmetric forms.</summary>
/// <param name="Symmetry">Turns the position into its standard form.</param>
/// <param name="Hash">Identifies the standard form and the player to move.</param>
public readonly record struct Orientation(int Symmetry, ulong Hash)
{
    /// <summary>
    /// Turns the mover's stones towards one fixed eighth of the board and the opponent's away from it, and breaks ties by hash.
    /// Unlike the smallest hash alone, this usually turns similar positions the same way, so one lookup finds them.
    /// </summary>
    public static Orientation Of(Board board)
    {
        Span<int> moments = stackalloc int[Grid.Symmetries];
        FindMoments(board, moments);
        int largest = int.MinValue;
        foreach (int moment in moments)
            largest = Math.Max(largest, moment);

        Orientation? best = null;
        for (int symmetry = 0; symmetry < Grid.Symmetries; symmetry++)
        {
            if (moments[symmetry] != largest)
                continue;
            ulong hash = HashOf(board, symmetry);
            if (best is null || hash > best.Value.Hash)
                best = new Orientation(symmetry, hash);
        }

        return best!.Value;
    }

    /// <summary>For each symmetry, the sum of 2x + y over the mover's stones, less that over the opponent's.</summary>
    private static void FindMoments(Board board, Span<int> moments)
    {
        int size = board.Grid.Size;
        int balance = 0;
        int columns = 0;
        int rows = 0;
        for (int y = 0; y < size; y++)
        {
            var line = board.Stones.Slice(y * size, size);
            for (int x = 0; x < size; x++)
            {
                int sign = line[x].Sign();
                balance += sign;
                columns += sign * x;
                rows += sign * y;
            }
        }

        for (int symmetry = 0; symmetry < Grid.Symmetries; symmetry++)
        {
            int x = (symmetry & 1) == 0 ? columns : ((size - 1) * balance) - columns;
            int y = (symmetry & 2) == 0 ? rows : ((size - 1) * balance) - rows;
            moments[symmetry] = board.ToPlay.Sign() * ((symmetry & 4) == 0 ? (2 * x) + y : (2 * y) + x);
        }
    }

    private static ulong HashOf(Board board, int symmetry)
    {
        ulong hash = board.ToPlay == Stone.White ? Zobrist.WhiteToPlay : 0;
        var stones = board.Stones;
        for (int point = 0; point < stones.Length; point++)
            if (stones[point] != Stone.None)
                hash ^= Zobrist.Of(stones[point], board.Grid.Turn(point, symmetry));
        return hash;
    }
}
