using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>
/// Publishes a data folder's memory versions. A segment is on disk before any list names it, so a crash leaves the old
/// version or the new.
/// </summary>
public sealed class MemoryWriter
{
    private const int KeptVersions = 16;

    private readonly Lock _writing = new();
    private readonly Func<string, IKeyModel> _keys;
    private readonly Func<IEnumerable<int>> _needed;
    private readonly Action<string> _warn;
    private readonly string _keyModel;
    private readonly Func<byte[]> _starter;

    /// <summary>The last views handed out, which keep their segments loaded between games.</summary>
    private MemoryView? _view;
    private MemoryView? _opened;
    private int _drafts;
    private bool _hasWarnedOfScans;

    /// <param name="keyModel">The id of the key model that made the starter segment.</param>
    /// <param name="keys">
    /// Gives a key model by its id. Asked only when a lookup is made, since loading a model takes time.
    /// </param>
    /// <param name="needed">Versions to keep whatever their age.</param>
    public MemoryWriter(
        MemoryFolder folder,
        string keyModel,
        Func<string, IKeyModel> keys,
        Func<byte[]> starter,
        Func<IEnumerable<int>> needed,
        Action<string> warn
    )
    {
        Folder = folder;
        _keyModel = keyModel;
        _keys = keys;
        _starter = starter;
        _needed = needed;
        _warn = warn;
        Cache = new SegmentCache(folder);
        int newest = folder.Numbers() is [.., var last] ? last : 0;
        var usable = Kept().LastOrDefault(version => version.KeyModel == keyModel || folder.HasKeys(version.KeyModel));
        if (newest > 0 && usable?.Number != newest)
            warn($"Memory version {newest} is damaged or from another key model. Its games are pending again.");
        Current = usable?.Number == newest
            ? usable
            : Publish(newest + 1, usable?.KeyModel ?? keyModel, usable?.Network, usable?.Segments ?? []);
    }

    public MemoryFolder Folder { get; }

    public SegmentCache Cache { get; }

    public MemoryVersion Current { get; private set; }

    public IEnumerable<MemoryVersion> Kept() => Folder.Numbers().Select(TryRead).OfType<MemoryVersion>();

    /// <summary>
    /// The newest version. If a segment is damaged, it and those after it are dropped, and their games are pending again.
    /// </summary>
    public MemoryView OpenCurrent()
    {
        lock (_writing)
        {
            var sound = Current.Segments.Select(entry => TryLoad(entry.Id)).TakeWhile(segment => segment is not null).ToList();
            if (sound.Count < Current.Segments.Count)
                PublishNext(sound.Count == 0 ? [] : Before(sound.Count));
            var view = Cache.Open(Current, _keys(Current.KeyModel));
            _view = view;
            foreach (var (entry, segment) in Current.Segments.Zip(view.AllSegments))
            {
                if (entry.Graph is null || view.Graphs.ContainsKey(segment) || !Graphs.KeyGraph.IsSupported)
                    continue;
                _warn(
                    $"'{Folder.GraphPath(entry.Graph)}' is missing or damaged. Lookups are slow until the next refresh has built it again."
                );
                Replace([entry], [entry with { Graph = null }], isNewVersion: false);
            }

            GC.KeepAlive(sound);
            WarnOfScans();
            return _view;
        }
    }

    public MemoryView Open(int number)
    {
        var version = Folder.ReadVersion(number);
        var view = Cache.Open(version, _keys(version.KeyModel));
        GC.KeepAlive(Interlocked.Exchange(ref _opened, view));
        return view;
    }

    /// <summary>
    /// Publishes a version with one more segment for each board size in a range of the queue. Does nothing if the memory has
    /// moved on since their games were chosen.
    /// </summary>
    /// <param name="after">How far into the learning queue their games start.</param>
    /// <param name="learned">How far they reach. Excluded games count, though the segments lack them.</param>
    public bool Append(IReadOnlyList<(Segment Segment, ulong ExclusionHash)> parts, int after, int learned)
    {
        lock (_writing)
        {
            bool HasRightKeys(Segment segment) =>
                segment.KeyModel == (segment.BoardSize == Current.Segments[0].Size ? Current.KeyModel : StoneKeys.ModelId);
            if (Current.Learned() != after || !parts.All(part => HasRightKeys(part.Segment)))
                return false;
            PublishNext([.. Current.Segments, .. parts.Select(part => Write(part.Segment, after, learned, part.ExclusionHash))]);
            return true;
        }
    }

    /// <summary>
    /// Runs long work that writes files ahead of the list that will name them. Play and refreshes go on meanwhile.
    /// </summary>
    public T Draft<T>(Func<T> work)
    {
        lock (_writing)
            _drafts++;
        try
        {
            return work();
        }
        finally
        {
            lock (_writing)
            {
                _drafts--;
                Sweep();
            }
        }
    }

    /// <summary>Writes a segment's file, within a <see cref="Draft"/>.</summary>
    public SegmentEntry Write(Segment segment, int after, int learned, ulong exclusionHash) =>
        SegmentEntry.Of(Folder.WriteSegment(segment), segment, after, learned, exclusionHash);

    /// <summary>Puts segments in the place of others of their size, unless one of those has itself been replaced.</summary>
    /// <param name="isNewVersion">False where no lookup changes.</param>
    public bool Replace(IReadOnlyList<SegmentEntry> old, IReadOnlyList<SegmentEntry> fresh, bool isNewVersion)
    {
        lock (_writing)
        {
            var entries = Current.Segments.ToList();
            if (!old.All(entries.Contains))
                return false;
            int start = entries.IndexOf(old[0]);
            entries = [.. entries[..start].Concat(fresh).Concat(entries[start..].Except(old)).OrderBy(entry => entry.Learned)];
            if (isNewVersion)
                PublishNext(entries);
            else
                Commit(Current with { Segments = entries });
            return true;
        }
    }

    /// <summary>Publishes a version made anew. Games learned since its segments were begun are pending again.</summary>
    public void ReplaceAll(string keyModel, string? network, IReadOnlyList<SegmentEntry> segments)
    {
        lock (_writing)
            Publish(Current.Number + 1, keyModel, network, segments);
    }

    /// <summary>Deletes the versions that are no longer needed, and their files.</summary>
    public void DeleteUnneeded() => Hold(Sweep);

    /// <summary>Runs something, such as a backup, during which no file of the memory changes.</summary>
    public void Hold(Action action)
    {
        lock (_writing)
            action();
    }

    /// <summary>
    /// The segments up to the last place in the queue before a damaged one. No segment, of whatever size, may straddle that place.
    /// </summary>
    private List<SegmentEntry> Before(int damaged)
    {
        int cut = Current.Segments[damaged].After;
        foreach (var entry in Current.Segments.Reverse().Where(entry => entry.Learned > cut))
            cut = Math.Min(cut, entry.After);
        return [.. Current.Segments.Take(damaged).Where(entry => entry.Learned <= cut)];
    }

    private void PublishNext(IReadOnlyList<SegmentEntry> segments) => Publish(Current.Number + 1, Current.KeyModel, Current.Network, segments);

    private MemoryVersion Publish(int number, string keyModel, string? network, IReadOnlyList<SegmentEntry> segments)
    {
        if (segments.Count == 0)
        {
            keyModel = _keyModel;
            segments = [Write(SegmentFile.Read(_starter()), after: 0, learned: 0, exclusionHash: 0)];
        }

        return Commit(new MemoryVersion(MemoryVersion.CurrentFormat, number, keyModel, DateTimeOffset.UtcNow, segments, network));
    }

    private MemoryVersion Commit(MemoryVersion version)
    {
        Folder.WriteVersion(version);
        Current = version;
        Sweep();
        WarnOfScans();
        return version;
    }

    private void WarnOfScans()
    {
        if (_hasWarnedOfScans || Current.Positions() < SegmentCompactor.MostScanned || Graphs.KeyGraph.IsSupported)
            return;
        _hasWarnedOfScans = true;
        _warn($"Lookups scan the whole memory, and slow down as it grows. {Graphs.KeyGraph.WhyUnsupported}");
    }

    private void Sweep()
    {
        if (_drafts > 0)
            return;
        HashSet<int> needed = [.. _needed(), Folder.Pinned ?? 0];
        Folder.KeepOnly([.. Kept().Where(kept => kept.Number > Current.Number - KeptVersions || needed.Contains(kept.Number))]);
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
            return Cache.Get(id);
        }
        catch (InvalidDataException error)
        {
            _warn($"{error.Message} Its games are pending again.");
            return null;
        }
    }
}
