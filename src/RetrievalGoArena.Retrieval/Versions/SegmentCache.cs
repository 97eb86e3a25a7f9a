using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>Loads each segment and graph once for all the versions that share it, and lets it go when no view holds it.</summary>
/// <param name="read">Gives a segment from its checked file.</param>
/// <param name="graphPath">Gives a graph's checked file, or null, and then its segment is scanned.</param>
public sealed class SegmentCache(Func<string, Segment> read, Func<string, string?> graphPath)
{
    private readonly Dictionary<string, WeakReference> _loaded = [];

    public SegmentCache(MemoryFolder folder)
        : this(folder.ReadSegment, folder.SoundGraph) { }

    /// <summary>The version on the key model's board size, from which the other sizes can be reached.</summary>
    public MemoryView Open(MemoryVersion version, IKeyModel keys)
    {
        if (version.KeyModel != keys.Id)
            throw new InvalidDataException($"Memory version {version.Number} was made with another key model.");
        var parts = version.Segments.Select(entry => (Segment: Get(entry.Id), Graph: GraphOf(entry))).ToList();
        List<Segment> all = [.. parts.Select(part => part.Segment)];
        return new MemoryView(version.Number, all.FindAll(segment => segment.BoardSize == keys.BoardSize), keys)
        {
            AllSegments = all,
            Graphs = parts
                .Where(part => part.Graph is not null)
                .Distinct()
                .ToDictionary(part => part.Segment, part => part.Graph!),
        };
    }

    public Segment Get(string id) => Load(id, () => read(id))!;

    public KeyGraph? GraphOf(SegmentEntry entry) =>
        entry.Graph is { } id && KeyGraph.IsSupported
            ? Load(id, () => graphPath(id) is { } path ? KeyGraph.Open(path) : null)
            : null;

    private T? Load<T>(string id, Func<T?> load)
        where T : class
    {
        lock (_loaded)
        {
            if (_loaded.GetValueOrDefault(id)?.Target is T known)
                return known;
            foreach (var (gone, _) in _loaded.Where(entry => !entry.Value.IsAlive))
                _loaded.Remove(gone);
            var loaded = load();
            _loaded[id] = new WeakReference(loaded);
            return loaded;
        }
    }
}
