using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Games;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Keeps the segments true to the store, under the cap and fast. Play and refreshes go on meanwhile.</summary>
internal sealed class MemoryMaintenance(MemoryService memory, MemoryGameReader gameReader, Exclusions exclusions)
{
    /// <summary>Pruning goes below the cap, so that it need not run after every round.</summary>
    private const double PrunedShare = 0.9;

    private readonly SegmentCompactor _compactor = new(memory.Writer);
    private readonly Lock _running = new();

    /// <summary>The exclusions and the version last found to agree, since finding that out reads every game's row.</summary>
    private Agreement? _agreed;

    /// <summary>How many moves are read and embedded at once, when segments are made again.</summary>
    public int MovesAtOnce { get; set; } = MemoryJobs.MovesInSegment;

    /// <summary>Whether the memory holds what it should not, or lacks what is no longer excluded.</summary>
    public bool IsOutdated => OverCap() is not null || Outdated() is not null;

    public bool IsSlow => _compactor.IsUrgent;

    public bool IsDue => IsOutdated || _compactor.IsDue;

    private MemoryWriter Writer => memory.Writer;

    public void Run(CancellationToken cancel) =>
        RunExclusively(() =>
        {
            while (Outdated() is { } outdated)
                Writer.Draft(() => Reembed(outdated, cancel));
            while (OverCap() is { } size)
                Writer.Draft(() => Prune(size, cancel));
            _compactor.Run(activity => memory.Activity = activity, cancel);
        });

    /// <summary>For the middle of a refresh, which must not wait for other maintenance. That does the same merges anyway.</summary>
    public void MergeClosedRuns(CancellationToken cancel)
    {
        if (!_running.TryEnter())
            return;
        try
        {
            RunExclusively(() => _compactor.MergeClosedRuns(activity => memory.Activity = activity, cancel));
        }
        finally
        {
            _running.Exit();
        }
    }

    /// <summary>Makes every segment anew from the store, and publishes them together.</summary>
    /// <param name="open">
    /// Gives the key model to do it with, and the hash of the network for shapes if that is not a shipped one. Files that it writes
    /// into the memory's folder are kept.
    /// </param>
    public void Rebuild(Func<(IKeyModel Keys, string? Network)> open, CancellationToken cancel) =>
        RunExclusively(() =>
            Writer.Draft(() =>
            {
                var (keys, network) = open();
                var first = ShippedMemory.FirstSegment(keys, () => memory.PolicyFor(keys.BoardSize, network), cancel);
                var shipped = new MemoryView(0, [first], keys);
                var known = Writer.OpenCurrent().AllSegments;
                int learned = Writer.Current.Learned();
                List<SegmentEntry> entries = [Writer.Write(first, after: 0, learned: 0, exclusionHash: 0)];
                foreach (int size in gameReader.Queue(0, learned).Select(row => (int)row.Size).Distinct())
                    entries.AddRange(Relearn(shipped.OfSize(size), after: 0, learned, network, known, cancel));
                Writer.ReplaceAll(keys.Id, network, [.. entries.OrderBy(entry => entry.Learned)]);
                return entries;
            })
        );

    private void RunExclusively(Action work)
    {
        lock (_running)
        {
            try
            {
                work();
            }
            finally
            {
                memory.Activity = "";
            }
        }
    }

    private bool Reembed(SegmentEntry old, CancellationToken cancel)
    {
        var now = Writer.OpenCurrent().OfSize(old.Size);
        var earlier = now with { Segments = [.. now.Segments.TakeWhile(segment => segment != Writer.Cache.Get(old.Id))] };
        var fresh = Relearn(earlier, old.After, old.Learned, Writer.Current.Network, now.Segments, cancel);
        return Writer.Replace([old], fresh, isNewVersion: true);
    }

    /// <summary>
    /// Makes the segments for one board size's games in a range of the queue, a piece at a time. Under a cap it prunes as it goes,
    /// since one pruned segment can stand for all of history.
    /// </summary>
    /// <param name="known">Segments whose keys can be reused.</param>
    private List<SegmentEntry> Relearn(
        MemoryView earlier,
        int after,
        int through,
        string? network,
        IReadOnlyList<Segment> known,
        CancellationToken cancel
    )
    {
        int size = earlier.BoardSize;
        int cap = memory.Ledger.Cap;
        var made = new List<(SegmentEntry Entry, Segment Segment)>();
        MemoryView SoFar() => earlier with { Segments = [.. earlier.Segments, .. made.Select(part => part.Segment)] };
        while (after < through)
        {
            memory.Activity = $"rebuilding {size}x{size}, {after:N0} of {through:N0} games";
            var range = gameReader.Between(after, through, MovesAtOnce, size);
            var part = range.Parts is [var only] ? only : new QueuePart(size, [], 0);
            var segment = SegmentLearner.Learn(gameReader.Read(part.Rows), SoFar(), () => memory.PolicyFor(size, network), known, cancel);
            made.Add((Writer.Write(segment, after, range.Learned, part.ExclusionHash), segment));
            if (cap > 0 && made.Sum(piece => (long)piece.Entry.Positions) > 2L * cap)
                made = [Pruned(made, SoFar(), cancel)];
            after = range.Learned;
        }

        return made.ConvertAll(piece => piece.Entry);
    }

    private bool Prune(int size, CancellationToken cancel)
    {
        Writer.OpenCurrent();
        var version = Writer.Current;
        var view = Writer.Cache.Open(version, memory.Keys).OfSize(size);
        List<SegmentEntry> entries = [.. version.LearnedBySize()[size]];
        if (entries.Count == 0)
            return false;
        var pruned = Pruned(entries.ConvertAll(entry => (entry, Writer.Cache.Get(entry.Id))), view, cancel);
        return Writer.Replace(entries, [pruned.Entry], isNewVersion: true);
    }

    private (SegmentEntry Entry, Segment Segment) Pruned(
        List<(SegmentEntry Entry, Segment Segment)> parts,
        MemoryView view,
        CancellationToken cancel
    )
    {
        memory.Activity = "pruning to the cap";

        // Pruning looks every position up, so a graph repays its building. The sweep after the draft deletes its file.
        var graphs = view.Graphs.ToDictionary();
        foreach (var (entry, segment) in parts.Where(part => KeyGraph.IsSupported && !graphs.ContainsKey(part.Segment)))
        {
            if (segment.Count < SegmentCompactor.MostScanned / 4)
                continue;
            string path = Writer.Folder.UnfinishedGraphPath(entry.Id);
            GraphBuilder.Build(segment, path, _ => { }, cancel);
            if (KeyGraph.Open(Writer.Folder.GraphPath(Writer.Folder.AdoptGraph(path))) is { } graph)
                graphs[segment] = graph;
        }

        int most = (int)(PrunedShare * memory.Ledger.Cap);
        var pruned = Curator.Prune(parts.ConvertAll(part => part.Segment), view with { Graphs = graphs }, most, cancel);
        ulong exclusionHash = SegmentEntry.CombinedExclusionHash(parts.Select(part => part.Entry));
        return (Writer.Write(pruned, parts[0].Entry.After, parts[^1].Entry.Learned, exclusionHash) with { IsPruned = true }, pruned);
    }

    /// <summary>A board size that has more positions than the cap allows.</summary>
    private int? OverCap()
    {
        int cap = memory.Ledger.Cap;
        return Writer.Current.LearnedBySize().FirstOrDefault(entries => cap > 0 && entries.Sum(entry => (long)entry.Positions) > cap)?.Key;
    }

    /// <summary>The first segment that was made under other exclusions.</summary>
    private SegmentEntry? Outdated()
    {
        var now = new Agreement(exclusions.Now, Writer.Current);
        var entries = now.Version.Segments;
        if (now == _agreed)
            return null;
        if (now.Rules.IsEmpty && entries.All(entry => entry.ExclusionHash == 0))
            return null;
        foreach (var entry in entries.Skip(1))
        {
            var range = gameReader.Between(entry.After, entry.Learned, size: entry.Size);
            if ((range.Parts is [var part] ? part.ExclusionHash : 0) != entry.ExclusionHash)
                return entry;
        }

        _agreed = now;
        return null;
    }

    private sealed record Agreement(Exclusions.Rules Rules, MemoryVersion Version);
}
