namespace RetrievalGoArena.Go.Boards;

/// <summary>Position hashes. Memory segments store them, so the constants are part of that format.</summary>
public static class Zobrist
{
    public static readonly ulong WhiteToPlay = Mix(0);

    private static readonly ulong[] Keys = [.. Enumerable.Range(1, 2 * Grid.MaxArea).Select(index => Mix((ulong)index))];

    public static ulong Of(Stone colour, int point) => Keys[(2 * point) + (int)colour - 1];

    /// <summary>The SplitMix64 finaliser, which also serves to derive one seed from another.</summary>
    public static ulong Mix(ulong value)
    {
        value = (value + 1) * 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
