using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Learning;

/// <summary>Makes a whole segment from games: their positions' keys, and the shapes in which their teachers differ from the network.</summary>
public static class SegmentLearner
{
    private const int GamesAtOnce = 64;

    /// <summary>A move that neither side gave this much starts no new shape. That saves three quarters of them, and loses little.</summary>
    private const float LeastToStore = 0.05f;

    /// <param name="earlier">The memory before these games, on their board size.</param>
    /// <param name="network">Gives the playing network, or null if none plays this size. Asked only if a game may teach.</param>
    /// <param name="keyHolders">Further segments whose keys can be reused.</param>
    public static Segment Learn(
        IReadOnlyList<RememberedGame> games,
        MemoryView earlier,
        Func<IPolicyModel?> network,
        IEnumerable<Segment>? keyHolders = null,
        CancellationToken cancel = default
    )
    {
        var holders = earlier.Segments.Union(keyHolders ?? []).Where(segment => segment.BoardSize == earlier.BoardSize);
        var segment = SegmentBuilder.Embed(games, earlier.Keys, holders, cancel);
        var teachers = games.Where(Teaching.MayTeach).ToList();
        return teachers.Count > 0 && network() is { } model ? segment.WithShapes([LearnShapes(teachers, earlier, model, cancel)]) : segment;
    }

    private static ShapeTable LearnShapes(List<RememberedGame> games, MemoryView earlier, IPolicyModel network, CancellationToken cancel)
    {
        int size = earlier.BoardSize;
        var known = earlier.ShapesFor(network.Id);
        var shapes = new Dictionary<ulong, Shape>();
        var counted = new HashSet<ulong>();
        var reader = new ShapeReader(size);
        var options = new ParallelOptions { CancellationToken = cancel, MaxDegreeOfParallelism = Environment.ProcessorCount };
        foreach (var part in games.Chunk(GamesAtOnce))
        {
            var wanted = Array.ConvertAll(part, game => NewPositions(game, earlier, counted));
            var taught = new Dictionary<int, Comparison>[part.Length];
            Parallel.For(0, part.Length, options, at => taught[at] = Teaching.Compare(part[at], size, wanted[at], network, cancel));
            foreach (var (game, comparisons) in part.Zip(taught))
            {
                foreach (var (board, index, _) in game.ToRecord(size).Positions().Where(at => comparisons.ContainsKey(at.Index)))
                {
                    reader.Load(board);
                    var (weight, moves) = comparisons[index];
                    foreach (var move in moves)
                        Add(shapes, known, reader, move, hash => Shape.Of(hash, weight * move.Chosen, weight * move.Expected, game.Id, index));
                }
            }
        }

        return ShapeTable.Of(network.Id, shapes.Values);
    }

    /// <summary>A position counts once, or common openings would drown the rest. A search of it is news even so.</summary>
    private static HashSet<int> NewPositions(RememberedGame game, MemoryView earlier, HashSet<ulong> counted)
    {
        var indexes = new HashSet<int>();
        foreach (var (board, index, move) in game.ToRecord(earlier.BoardSize).Positions())
        {
            bool isSearched = Teaching.IsSearched(game, index);
            if (!isSearched && game.PolicyAt(index).IsEmpty && !Teaching.MayTeach(game, move.Colour))
                continue;
            ulong hash = Orientation.Of(board).Hash;
            bool isNew = counted.Add(hash) && !earlier.Segments.Any(segment => segment.Find(hash) >= 0);
            if (isNew || isSearched)
                indexes.Add(index);
        }

        return indexes;
    }

    /// <summary>Most large shapes never recur, so one is stored only once the next smaller one has been seen before.</summary>
    private static void Add(Dictionary<ulong, Shape> shapes, ShapeIndex known, ShapeReader reader, ComparedMove move, Func<ulong, Shape> seen)
    {
        var turned = Vector512<ulong>.Zero;
        for (int level = 0; level < ShapeGeometry.Radii.Length; level++)
        {
            ulong hash = reader.Extend(move.Point, level, ref turned);
            ref var shape = ref CollectionsMarshal.GetValueRefOrNullRef(shapes, hash);
            if (!Unsafe.IsNullRef(ref shape))
            {
                shape = shape.Plus(seen(hash));
                continue;
            }

            bool isKnown = known.Contains(hash);
            if (isKnown || Math.Max(move.Chosen, move.Expected) >= LeastToStore)
                shapes[hash] = seen(hash);
            if (!isKnown)
                return;
        }
    }
}
