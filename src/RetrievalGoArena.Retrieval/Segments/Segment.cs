using System.Runtime.InteropServices;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>A position's place in a game.</summary>
/// <param name="Game">An index into the segment's games.</param>
/// <param name="Symmetry">Turns the game's board into the position's standard form.</param>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct StoredOccurrence(int Game, ushort MoveIndex, ushort Symmetry);

/// <summary>
/// An immutable part of the memory, for one board size. It holds each game once, and each position once up to symmetry, sorted by hash,
/// with its key and the list of its occurrences, oldest first. Study lines are among its games, but in no list.
/// </summary>
public sealed class Segment(
    string keyModel,
    int boardSize,
    RememberedGame[] games,
    ulong[] hashes,
    sbyte[] keys,
    int[] listEnds,
    StoredOccurrence[] occurrences
)
{
    public string KeyModel => keyModel;

    public int BoardSize => boardSize;

    public IReadOnlyList<RememberedGame> Games => games;

    /// <summary>What its games teach, with a table for each network that they were compared with.</summary>
    public IReadOnlyList<ShapeTable> Shapes { get; private init; } = [];

    /// <summary>The number of distinct positions.</summary>
    public int Count => hashes.Length;

    /// <summary>The number of positions with repeats, which is the number of moves.</summary>
    public int Positions => occurrences.Length;

    internal ReadOnlySpan<ulong> Hashes => hashes;

    internal ReadOnlySpan<sbyte> Keys => keys;

    internal ReadOnlySpan<int> ListEnds => listEnds;

    internal ReadOnlySpan<StoredOccurrence> AllOccurrences => occurrences;

    /// <summary>Games alone, to be sent somewhere that will embed them.</summary>
    public static Segment OfGames(string keyModel, int boardSize, IEnumerable<RememberedGame> games) =>
        new(keyModel, boardSize, [.. games], [], [], [], []);

    public Segment WithShapes(IEnumerable<ShapeTable> shapes) =>
        new(keyModel, boardSize, games, hashes, keys, listEnds, occurrences) { Shapes = [.. shapes.Where(table => !table.Shapes.IsEmpty)] };

    /// <summary>The index of a position, or a negative number.</summary>
    public int Find(ulong hash) => Hashes.BinarySearch(hash);

    public ulong HashOf(int position) => hashes[position];

    public ReadOnlySpan<sbyte> KeyOf(int position) => keys.AsSpan(position * Key.Length, Key.Length);

    public ReadOnlySpan<StoredOccurrence> OccurrencesOf(int position) =>
        occurrences.AsSpan((position == 0 ? 0 : listEnds[position - 1])..listEnds[position]);
}
