using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>One version of the memory. It never changes, so a game that holds it keeps its version.</summary>
public sealed class MemoryView(int version, IReadOnlyList<Segment> segments, IKeyModel keys)
{
    /// <summary>Entry [a, b] turns a board by a, then undoes b.</summary>
    private static readonly int[,] Relative = RelativeSymmetries();

    public int Version => version;

    public IReadOnlyList<Segment> Segments => segments;

    public int BoardSize => keys.BoardSize;

    /// <summary>The games that reached this very position, up to symmetry, newest first.</summary>
    public IEnumerable<Neighbour> Matches(Board board) => Matches(Orientation.Of(board));

    /// <summary>The newest games of the position itself, in up to half of the places, and then the newest game of each of the nearest others.</summary>
    public IReadOnlyList<Neighbour> Nearest(Board board, int count)
    {
        var orientation = Orientation.Of(board);
        Span<sbyte> key = stackalloc sbyte[Key.Length];
        keys.Embed(board, orientation.Symmetry, key);
        List<Neighbour> found = [.. Matches(orientation).Take((count + 1) / 2)];
        found.AddRange(
            Scan(key, count - found.Count, (segment, position) => segment.Hashes[position] != orientation.Hash)
                .Select(near =>
                    Describe(
                        near.Segment,
                        near.Segment.OccurrencesOf(near.Position)[^1],
                        orientation,
                        Key.Distance(near.Steps),
                        isExact: false
                    )
                )
        );
        return found;
    }

    /// <summary>How far a key lies from the nearest position that some other game than this one reached.</summary>
    public float? DistanceToOthers(ReadOnlySpan<sbyte> key, int gameId) =>
        Scan(key, 1, (segment, position) =>
            segment.OccurrencesOf(position) is var list
            && (segment.Games[list[0].Game].Id != gameId || segment.Games[list[^1].Game].Id != gameId)
        )
            is [var nearest]
            ? Key.Distance(nearest.Steps)
            : null;

    private static Neighbour Describe(Segment segment, Occurrence at, Orientation query, float distance, bool isExact) =>
        new(segment.Games[at.Game], at.MoveIndex, Relative[at.Symmetry, query.Symmetry], distance, isExact);

    private static int[,] RelativeSymmetries()
    {
        // The eight symmetries send this point to eight different places.
        var grid = Grid.Of(5);
        int probe = grid.At(1, 0);
        int[,] table = new int[Grid.Symmetries, Grid.Symmetries];
        for (int first = 0; first < Grid.Symmetries; first++)
        {
            for (int undone = 0; undone < Grid.Symmetries; undone++)
                table[first, undone] = Enumerable
                    .Range(0, Grid.Symmetries)
                    .First(both => grid.Turn(probe, both) == grid.Turn(grid.Turn(probe, first), Grid.Inverse(undone)));
        }

        return table;
    }

    private IEnumerable<Neighbour> Matches(Orientation orientation)
    {
        foreach (var segment in segments.Reverse())
        {
            int position = segment.Find(orientation.Hash);
            for (int index = position < 0 ? -1 : segment.OccurrencesOf(position).Length - 1; index >= 0; index--)
                yield return Describe(segment, segment.OccurrencesOf(position)[index], orientation, distance: 0, isExact: true);
        }
    }

    /// <summary>An exact scan. Ties go by hash, so that merging segments changes no answer.</summary>
    private List<(int Steps, ulong Hash, Segment Segment, int Position)> Scan(
        ReadOnlySpan<sbyte> key,
        int count,
        Func<Segment, int, bool> wanted
    )
    {
        var best = new List<(int Steps, ulong Hash, Segment Segment, int Position)>(count + 1);
        int worst = count > 0 ? int.MaxValue : -1;
        foreach (var segment in segments.Reverse())
        {
            for (int position = 0; position < segment.Count; position++)
            {
                int steps = Key.SquaredSteps(key, segment.KeyOf(position));
                if (steps <= worst && wanted(segment, position))
                    worst = Keep(best, (steps, segment.Hashes[position], segment, position), count);
            }
        }

        return best;
    }

    /// <summary>Returns the distance that a further candidate must not exceed.</summary>
    private static int Keep(
        List<(int Steps, ulong Hash, Segment Segment, int Position)> best,
        (int Steps, ulong Hash, Segment Segment, int Position) candidate,
        int count
    )
    {
        if (!best.Exists(near => near.Hash == candidate.Hash))
            best.Insert(
                best.FindLastIndex(near => (near.Steps, near.Hash).CompareTo((candidate.Steps, candidate.Hash)) < 0) + 1,
                candidate
            );
        if (best.Count > count)
            best.RemoveAt(count);
        return best.Count == count ? best[^1].Steps : int.MaxValue;
    }
}
