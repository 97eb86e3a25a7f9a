using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>What is worked out from a whole list of segments. Games with the same list share it, for as long as its newest is loaded.</summary>
internal sealed class SegmentSummaries(IReadOnlyList<Segment> segments)
{
    private static readonly ConditionalWeakTable<Segment, SegmentSummaries> ByNewest = [];

    private readonly IReadOnlyList<Segment> _segments = segments;
    private readonly Lazy<Book> _book = new(() => new Book(segments));
    private readonly ConcurrentDictionary<string, ShapeIndex> _shapes = new();

    public Book Book => _book.Value;

    public static SegmentSummaries Of(IReadOnlyList<Segment> segments)
    {
        if (segments is not [.., var newest])
            return new SegmentSummaries(segments);
        if (ByNewest.TryGetValue(newest, out var known) && known._segments.SequenceEqual(segments))
            return known;

        // Each refresh brings a new list, and those before it would pile up.
        ForgetEarlierThan(segments);
        var made = new SegmentSummaries(segments);
        ByNewest.AddOrUpdate(newest, made);
        return made;
    }

    /// <summary>
    /// Drops the summaries of the lists that end in one of these segments. Those of the first segment alone stay, since that is a
    /// frozen engine's usual list.
    /// </summary>
    public static void ForgetEarlierThan(IReadOnlyList<Segment> segments)
    {
        foreach (var older in segments.Skip(1))
            ByNewest.Remove(older);
    }

    public ShapeIndex ShapesFor(string network) =>
        _shapes.GetOrAdd(
            network,
            _ => new ShapeIndex(_segments.SelectMany(segment => segment.Shapes).Where(table => table.Network == network))
        );
}
