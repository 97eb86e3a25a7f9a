using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>One version of the memory, on one board size. It never changes, so a game that holds it keeps its version.</summary>
/// <param name="Segments">Oldest first.</param>
public sealed record MemoryView(int Version, IReadOnlyList<Segment> Segments, IKeyModel Keys)
{
    /// <summary>Of a position's games, only the newest are read. It matters in the first few moves alone.</summary>
    private const int MostOccurrences = 1000;

    /// <summary>With a network's keys, a graph that keeps this many finds about 95% of the ten nearest of 240,000 positions.</summary>
    private const int LeastCandidates = 48;

    /// <summary>The segments that are searched through a graph. The others are scanned.</summary>
    public IReadOnlyDictionary<Segment, KeyGraph> Graphs { get; init; } = new Dictionary<Segment, KeyGraph>();

    public int BoardSize => Keys.BoardSize;

    /// <summary>The sizes on which the version holds anything.</summary>
    public IEnumerable<int> Sizes => AllSegments.Select(segment => segment.BoardSize).Distinct().Order();

    /// <summary>The segments of every size, starting with the shipped one.</summary>
    public IReadOnlyList<Segment> AllSegments { get; init; } = Segments;

    /// <summary>The segments of this size without the shipped one.</summary>
    public IEnumerable<Segment> LearnedSegments => Segments.Where(segment => segment != AllSegments[0]);

    public Book Book => SegmentSummaries.Of(Segments).Book;

    private IKeyModel KeyModel { get; } = Keys;

    private Func<RememberedGame, bool>? Filter { get; init; }

    public MemoryView OfSize(int size) =>
        size == BoardSize
            ? this
            : this with
            {
                Segments = [.. AllSegments.Where(segment => segment.BoardSize == size)],
                Keys = StoneKeys.Unless(KeyModel, size),
            };

    /// <summary>The shapes that were learned against this network. Those of any other say nothing about its mistakes.</summary>
    public ShapeIndex ShapesFor(string network) => SegmentSummaries.Of(Segments).ShapesFor(network);

    /// <summary>The same memory with the other games left out of every position's list. The book and the shapes stay whole.</summary>
    public MemoryView Only(Func<RememberedGame, bool> wanted) =>
        this with
        {
            Filter = Filter is { } before ? game => before(game) && wanted(game) : wanted,
        };

    /// <summary>This very position, up to symmetry, if any game reached it.</summary>
    public Neighbour? Match(Board board)
    {
        var query = Orientation.Of(board);
        return Describe(query.Hash, query);
    }

    /// <summary>The nearest positions, with the very same one first.</summary>
    public IReadOnlyList<Neighbour> Nearest(Board board, int count)
    {
        var query = Orientation.Of(board);
        return [.. NearestHashes(board, query, count).Select(near => Describe(near.Hash, query, near.Distance)!)];
    }

    /// <summary>What <see cref="Nearest"/> finds, without reading the positions' games.</summary>
    public List<(ulong Hash, float Distance)> NearestHashes(Board board, Orientation query, int count)
    {
        sbyte[] key = new sbyte[Key.Length];
        var held = Segments
            .Select(segment => (Segment: segment, Position: segment.Find(query.Hash)))
            .Where(at => at.Position >= 0)
            .ToList();
        if (held is [var (holder, place), ..])
            holder.KeyOf(place).CopyTo(key);
        else
            Keys.Embed([(board, query.Symmetry, key)]);
        List<(ulong, float)> same = count > 0 && held.Exists(at => IsSeen(at.Segment, at.Position)) ? [(query.Hash, 0)] : [];
        return [.. same, .. NearestTo(key, count - same.Count, except: query.Hash)];
    }

    /// <param name="isNarrow">Saves time where only close neighbours matter, since even a narrow search finds those.</param>
    public IEnumerable<(ulong Hash, float Distance)> NearestTo(sbyte[] key, int count, ulong? except = null, bool isNarrow = false)
    {
        // The stones' keys of later positions spread over most of their dimensions, so their search must widen as the memory grows.
        double all = Segments.Sum(segment => (double)segment.Count);
        double candidates = Keys is StoneKeys && !isNarrow ? Math.Max(LeastCandidates, Math.Sqrt(all)) : LeastCandidates;
        var nearest = new NearestPositions(key, count, candidates, (segment, position) =>
            segment.HashOf(position) != except && IsSeen(segment, position)
        );

        // The largest goes first, since what it finds lets the others stop early.
        foreach (var segment in Segments.OrderByDescending(segment => segment.Count))
        {
            if (Graphs.TryGetValue(segment, out var graph))
                nearest.Search(segment, graph, segment.Count / all);
            else
                nearest.Scan(segment);
        }

        return nearest.Found.Select(near => (near.Hash, Key.Distance(near.Steps)));
    }

    /// <summary>A position with its games, turned to match the query. Null if no game here reached it.</summary>
    public Neighbour? Describe(ulong hash, Orientation query, float distance = 0)
    {
        List<Occurrence>? occurrences = null;
        for (int number = Segments.Count - 1; number >= 0; number--)
        {
            var segment = Segments[number];
            int position = segment.Find(hash);
            var list = position >= 0 ? segment.OccurrencesOf(position) : [];
            for (int index = list.Length - 1; index >= 0 && occurrences?.Count is not MostOccurrences; index--)
            {
                var game = segment.Games[list[index].Game];
                if (Filter is not null && !Filter(game))
                    continue;
                occurrences ??= [];
                occurrences.Add(new(game, list[index].MoveIndex, Grid.Then(list[index].Symmetry, Grid.Inverse(query.Symmetry))));
            }
        }

        return occurrences is null ? null : new Neighbour(hash, distance, hash == query.Hash, occurrences);
    }

    private bool IsSeen(Segment segment, int position)
    {
        // Every position has a game, and reading its list would miss the cache.
        if (Filter is null)
            return true;
        foreach (var at in segment.OccurrencesOf(position))
            if (Filter(segment.Games[at.Game]))
                return true;
        return false;
    }
}
