using System.Numerics;
using System.Runtime.InteropServices;

namespace RetrievalGoArena.Retrieval.Shapes;

/// <summary>How often teachers chose to play in a shape, and how often the network expected that. Both sums only ever add.</summary>
/// <param name="HashAndMove">The shape's hash, followed by the index of the move at which the example had it.</param>
/// <param name="Game">The id of a game that had it. Where there is one, it is a game in which the move was chosen.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
public readonly record struct Shape(ulong HashAndMove, float Chosen, float Expected, int Game)
{
    public const int MoveIndexBits = 16;
    public const int HashBits = 64 - MoveIndexBits;

    public ulong Hash => HashAndMove >> MoveIndexBits;

    public int MoveIndex => (ushort)HashAndMove;

    public static Shape Of(ulong hash, float chosen, float expected, int game, int moveIndex) =>
        new((hash << MoveIndexBits) | (ushort)moveIndex, chosen, expected, game);

    public Shape Plus(Shape later) =>
        (later.Chosen > later.Expected ? later : this) with
        {
            Chosen = Chosen + later.Chosen,
            Expected = Expected + later.Expected,
        };
}

/// <summary>The shapes of one segment that correct one network, sorted by hash.</summary>
public sealed class ShapeTable
{
    private readonly Shape[] _shapes;

    /// <summary>Where the shapes start whose hashes have each value of the leading bits. A lookup then reads two cache lines.</summary>
    private readonly int[] _starts;
    private readonly int _shift;

    /// <param name="shapes">Sorted by hash.</param>
    public ShapeTable(string network, Shape[] shapes)
    {
        Network = network;
        _shapes = shapes;
        int bits = BitOperations.Log2((uint)shapes.Length / 2);
        _shift = Shape.HashBits - bits;
        _starts = new int[(1 << bits) + 1];
        foreach (var shape in shapes)
            _starts[(shape.Hash >> _shift) + 1]++;
        for (int bucket = 1; bucket < _starts.Length; bucket++)
            _starts[bucket] += _starts[bucket - 1];
    }

    /// <summary>The id of the network whose expectations these are.</summary>
    public string Network { get; }

    public ReadOnlySpan<Shape> Shapes => _shapes;

    public static ShapeTable Of(string network, IEnumerable<Shape> shapes)
    {
        Shape[] sorted = [.. shapes];
        Array.Sort(Array.ConvertAll(sorted, shape => shape.Hash), sorted);
        return new ShapeTable(network, sorted);
    }

    /// <summary>One table for each network, with the sums of all of that network's.</summary>
    /// <param name="tables">Oldest first.</param>
    public static ShapeTable[] Merge(IEnumerable<ShapeTable> tables) =>
        [.. tables.GroupBy(table => table.Network).Select(group => Sum([.. group]))];

    /// <summary>The index of a shape, or -1.</summary>
    public int Find(ulong hash)
    {
        int bucket = (int)(hash >> _shift);
        for (int index = _starts[bucket]; index < _starts[bucket + 1]; index++)
            if (_shapes[index].Hash == hash)
                return index;
        return -1;
    }

    /// <summary>Adds to each hash's sums those of its shape, if that is here.</summary>
    internal void AddSums(ReadOnlySpan<ulong> hashes, Span<(float Chosen, float Expected)> sums)
    {
        if (_shapes.Length == 0)
            return;

        // No branch in these two loops depends on what they read, so their cache misses overlap.
        Span<int> starts = stackalloc int[hashes.Length];
        for (int row = 0; row < hashes.Length; row++)
            starts[row] = Math.Min(_starts[hashes[row] >> _shift], _shapes.Length - 1);
        Span<ulong> firstHashes = stackalloc ulong[hashes.Length];
        for (int row = 0; row < hashes.Length; row++)
            firstHashes[row] = _shapes[starts[row]].Hash;

        for (int row = 0; row < hashes.Length; row++)
        {
            int index = firstHashes[row] == hashes[row] ? starts[row] : Find(hashes[row]);
            if (index < 0)
                continue;
            sums[row].Chosen += _shapes[index].Chosen;
            sums[row].Expected += _shapes[index].Expected;
        }
    }

    /// <summary>The shapes with the most evidence. A shape has no more than the smaller one inside it, so that one stays too.</summary>
    public ShapeTable Strongest(int most) =>
        _shapes.Length <= most ? this : Of(Network, _shapes.OrderByDescending(shape => shape.Chosen + shape.Expected).Take(most));

    /// <summary>The shapes are counted first, because a growing list of tens of millions would take three times their room.</summary>
    private static ShapeTable Sum(ShapeTable[] tables)
    {
        if (tables.Length == 1)
            return tables[0];
        var shapes = new Shape[Sums(tables).Count()];
        foreach (var (index, shape) in Sums(tables).Index())
            shapes[index] = shape;
        return new ShapeTable(tables[0].Network, shapes);
    }

    /// <summary>Each shape once, sorted by hash.</summary>
    private static IEnumerable<Shape> Sums(ShapeTable[] tables)
    {
        int[] next = new int[tables.Length];
        ulong NextHash(int table) => next[table] < tables[table]._shapes.Length ? tables[table]._shapes[next[table]].Hash : ulong.MaxValue;
        ulong[] hashes = [.. Enumerable.Range(0, tables.Length).Select(NextHash)];
        for (ulong least = hashes.Min(); least != ulong.MaxValue; least = hashes.Min())
        {
            Shape? sum = null;
            for (int table = Array.IndexOf(hashes, least); table >= 0; table = Array.IndexOf(hashes, least, table))
            {
                var shape = tables[table]._shapes[next[table]];
                sum = sum?.Plus(shape) ?? shape;
                next[table]++;
                hashes[table] = NextHash(table);
            }

            yield return sum!.Value;
        }
    }
}
