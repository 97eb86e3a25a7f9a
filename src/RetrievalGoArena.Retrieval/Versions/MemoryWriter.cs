using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>Publishes a data folder's memory versions. A segment is on disk before any list names it, so a crash leaves the old version or the new.</summary>
public sealed class MemoryWriter
{
    private const int KeptVersions = 16;
    private const int MergedAtOnce = 8;
    private const int SmallSegment = 5000;
    private const int MostPositionsInSegment = 1_000_000;

    private readonly Lock _writing = new();
    private readonly Func<IKeyModel> _keys;
    private readonly Func<IEnumerable<int>> _pinned;
    private readonly Action<string> _warn;
    private readonly SegmentCache _cache;
    private readonly string _keyModel;
    private readonly Func<byte[]> _starter;
    private MemoryView? _view;

    /// <param name="keys">Asked for only when a lookup is made, since loading a model takes time.</param>
    /// <param name="pinned">Versions to keep whatever their age.</param>
    public MemoryWriter(
        MemoryFolder folder,
        string keyModel,
        Func<IKeyModel> keys,
        Func<byte[]> starter,
        Func<IEnumerable<int>> pinned,
        Action<string> warn
    )
    {
        (Folder, _keyModel, _keys, _starter, _pinned, _warn) = (folder, keyModel, keys, starter, pinned, warn);
        _cache = new SegmentCache(folder.ReadSegment);
        int newest = folder.Numbers() is [.., var last] ? last : 0;
        var usable = Kept().LastOrDefault(version => version.KeyModel == keyModel);
        if (newest > 0 && usable?.Number != newest)
            warn($"Memory version {newest} is damaged or from another key model. Its games are owed to the memory again.");
        Current = usable?.Number == newest ? usable : Publish(newest + 1, usable?.Segments ?? []);
    }

    public MemoryFolder Folder { get; }

    public MemoryVersion Current { get; private set; }

    public bool CanMerge => Current.Segments is var entries && entries.Count - MergeStart(entries) >= MergedAtOnce;

    public IEnumerable<MemoryVersion> Kept() => Folder.Numbers().Select(TryRead).OfType<MemoryVersion>();

    /// <summary>The newest version. If a segment is damaged, it and those after it are dropped, and their games are owed again.</summary>
    public MemoryView OpenCurrent()
    {
        lock (_writing)
        {
            var sound = Current.Segments.Select(entry => TryLoad(entry.Id)).TakeWhile(segment => segment is not null).ToList();
            if (sound.Count < Current.Segments.Count)
                Publish(Current.Number + 1, [.. Current.Segments.Take(sound.Count)]);
            _view = _cache.Open(Current, _keys());
            GC.KeepAlive(sound);
            return _view;
        }
    }

    public MemoryView Open(int number) => _cache.Open(Folder.ReadVersion(number), _keys());

    /// <summary>Publishes a version with one more segment. Does nothing if the memory has moved on since the segment's games were chosen.</summary>
    /// <param name="after">How far into the learning queue the segment's games start.</param>
    public bool Append(byte[] segment, int after)
    {
        lock (_writing)
        {
            var content = SegmentFile.Read(segment);
            if (Current.Learned() != after || content.KeyModel != _keyModel)
                return false;
            Publish(
                Current.Number + 1,
                [
                    .. Current.Segments,
                    new SegmentEntry(
                        Folder.WriteSegment(segment),
                        content.Games.Count,
                        content.Positions,
                        after + content.Games.Count
                    ),
                ]
            );
            return true;
        }
    }

    /// <summary>Merges the newest run of small segments of like size. The version keeps its number, because no lookup changes.</summary>
    public bool Merge()
    {
        lock (_writing)
        {
            if (!CanMerge)
                return false;
            var (entries, start) = (Current.Segments, MergeStart(Current.Segments));
            var merged = SegmentBuilder.Merge([.. entries.Skip(start).Select(entry => _cache.Get(entry.Id))]);
            var entry = new SegmentEntry(
                Folder.WriteSegment(SegmentFile.Write(merged)),
                merged.Games.Count,
                merged.Positions,
                Current.Learned()
            );
            Commit(Current with { Segments = [.. entries.Take(start), entry] });
            return true;
        }
    }

    /// <summary>Runs something, such as a backup, during which no file of the memory changes.</summary>
    public void Hold(Action action)
    {
        lock (_writing)
            action();
    }

    /// <summary>A segment joins only a run that is already half its size, so each position is rewritten a few times at most.</summary>
    private static int MergeStart(IReadOnlyList<SegmentEntry> entries)
    {
        int start = entries.Count - 1,
            positions = entries[^1].Positions;
        while (
            start > 1
            && entries[start - 1].Positions <= Math.Max(2 * positions, SmallSegment)
            && positions + entries[start - 1].Positions <= MostPositionsInSegment
        )
            positions += entries[--start].Positions;
        return start;
    }

    private MemoryVersion Publish(int number, IReadOnlyList<SegmentEntry> segments)
    {
        if (segments.Count == 0)
        {
            byte[] bytes = _starter();
            var starter = SegmentFile.Read(bytes);
            segments = [new SegmentEntry(Folder.WriteSegment(bytes), starter.Games.Count, starter.Positions, Learned: 0)];
        }

        return Commit(new MemoryVersion(MemoryVersion.CurrentFormat, number, _keyModel, DateTimeOffset.UtcNow, segments));
    }

    private MemoryVersion Commit(MemoryVersion version)
    {
        Folder.WriteVersion(version);
        Current = version;
        HashSet<int> pinned = [.. _pinned()];
        Folder.KeepOnly([.. Kept().Where(kept => kept.Number > version.Number - KeptVersions || pinned.Contains(kept.Number))]);
        return version;
    }

    private MemoryVersion? TryRead(int number)
    {
        try
        {
            return Folder.ReadVersion(number);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private Segment? TryLoad(string id)
    {
        try
        {
            return _cache.Get(id);
        }
        catch (InvalidDataException error)
        {
            _warn($"{error.Message} Its games are owed to the memory again.");
            return null;
        }
    }
}
