using System.Runtime.Intrinsics;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Retrieval.Shapes;

/// <summary>What the shapes around one move say of it.</summary>
/// <param name="Factor">What its prior is to be multiplied by.</param>
/// <param name="Radius">That of the largest shape that is known, or zero. The two sums are that shape's.</param>
public readonly record struct ShapeMatch(float Factor, int Radius, float Chosen, float Expected);

/// <summary>The shapes of all of a memory's segments that correct one network.</summary>
public sealed class ShapeIndex
{
    /// <summary>Less likely moves are neither learned nor corrected. There are many, and a search seldom tries them.</summary>
    public const float LeastPrior = 0.004f;

    /// <summary>How many expected moves the smaller shape's factor counts for in the next larger one's.</summary>
    private const float Smoothing = 3;

    /// <summary>Tables below this size are looked up as one, which takes milliseconds to make.</summary>
    private const int SmallTable = 200_000;

    private readonly ShapeTable[] _tables;

    /// <param name="tables">Of one network, oldest first.</param>
    public ShapeIndex(IEnumerable<ShapeTable> tables)
    {
        var bySize = tables.ToLookup(table => table.Shapes.Length < SmallTable);
        _tables = [.. bySize[false], .. ShapeTable.Merge(bySize[true])];
    }

    public bool IsEmpty => _tables.Length == 0;

    public bool Contains(ulong hash)
    {
        foreach (var table in _tables)
            if (table.Find(hash) >= 0)
                return true;
        return false;
    }

    public ShapeMatch Match(ShapeReader reader, int point)
    {
        Span<ShapeMatch> match = [default];
        Match(reader, [point], match);
        return match[0];
    }

    /// <summary>Multiplies each likely move's probability by its factor, and makes them add up to 1 again.</summary>
    /// <param name="strength">The power that each factor is raised to.</param>
    public void Correct(ShapeReader reader, Board board, Span<float> prior, float strength = 1)
    {
        Span<int> likely = stackalloc int[board.Grid.Area];
        int count = 0;
        for (int point = 0; point < board.Grid.Area; point++)
            if (prior[point] >= LeastPrior)
                likely[count++] = point;

        reader.Load(board);
        Span<ShapeMatch> matches = stackalloc ShapeMatch[count];
        Match(reader, likely[..count], matches);
        for (int move = 0; move < count; move++)
            prior[likely[move]] *= MathF.Pow(Math.Max(1e-3f, matches[move].Factor), strength);

        float sum = prior[^1];
        foreach (float probability in prior[..^1])
            sum += probability;
        foreach (ref float probability in prior)
            probability /= sum;
    }

    /// <summary>Games that had a point's shape at this radius.</summary>
    public IEnumerable<(int Game, int MoveIndex)> Examples(ShapeReader reader, int point, int radius)
    {
        var turned = Vector512<ulong>.Zero;
        ulong hash = 0;
        for (int level = 0; level <= ShapeGeometry.Radii.IndexOf(radius); level++)
            hash = reader.Extend(point, level, ref turned);
        return _tables
            .Reverse()
            .Where(table => table.Find(hash) >= 0)
            .Select(table => table.Shapes[table.Find(hash)])
            .Select(shape => (shape.Game, shape.MoveIndex));
    }

    /// <summary>
    /// From the smallest shape outwards, while it is known: q = (chosen + λ q) / (expected + λ), starting at 1. All the points take
    /// each radius together, so that the processor waits for their cache misses at the same time.
    /// </summary>
    private void Match(ShapeReader reader, ReadOnlySpan<int> points, Span<ShapeMatch> matches)
    {
        matches.Fill(new ShapeMatch(Factor: 1, 0, 0, 0));
        Span<Vector512<ulong>> turned = stackalloc Vector512<ulong>[points.Length];
        Span<ulong> hashes = stackalloc ulong[points.Length];
        Span<(float Chosen, float Expected)> sums = stackalloc (float, float)[points.Length];
        Span<int> known = stackalloc int[points.Length];
        for (int move = 0; move < known.Length; move++)
            known[move] = move;

        for (int level = 0; level < ShapeGeometry.Radii.Length && !known.IsEmpty; level++)
        {
            for (int row = 0; row < known.Length; row++)
                hashes[row] = reader.Extend(points[known[row]], level, ref turned[known[row]]);
            sums.Clear();
            foreach (var table in _tables)
                table.AddSums(hashes[..known.Length], sums);

            int stillKnown = 0;
            for (int row = 0; row < known.Length; row++)
            {
                var (chosen, expected) = sums[row];
                if (expected == 0)
                    continue;
                int move = known[row];
                float factor = (chosen + (Smoothing * matches[move].Factor)) / (expected + Smoothing);
                matches[move] = new ShapeMatch(factor, ShapeGeometry.Radii[level], chosen, expected);
                known[stillKnown++] = move;
            }

            known = known[..stillKnown];
        }
    }
}
