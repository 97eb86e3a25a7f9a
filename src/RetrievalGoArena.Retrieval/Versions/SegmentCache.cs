using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>Loads each segment once for all the versions that share it, and lets it go when no view holds it.</summary>
/// <param name="read">Gives a segment's checked bytes.</param>
public sealed class SegmentCache(Func<string, byte[]> read)
{
    private readonly Dictionary<string, WeakReference<Segment>> _loaded = [];

    public MemoryView Open(MemoryVersion version, IKeyModel keys) =>
        version.KeyModel == keys.Id
            ? new MemoryView(version.Number, [.. version.Segments.Select(entry => Get(entry.Id))], keys)
            : throw new InvalidDataException($"Memory version {version.Number} was made with another key model.");

    public Segment Get(string id)
    {
        lock (_loaded)
        {
            if (_loaded.GetValueOrDefault(id)?.TryGetTarget(out var segment) == true)
                return segment!;
            foreach (var (gone, _) in _loaded.Where(entry => !entry.Value.TryGetTarget(out _)))
                _loaded.Remove(gone);
            segment = SegmentFile.Read(read(id));
            _loaded[id] = new WeakReference<Segment>(segment);
            return segment;
        }
    }
}
