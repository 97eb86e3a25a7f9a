using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>
/// Keeps lookups fast as the memory grows: merges small segments, and gives large ones a graph. No version number changes.
/// </summary>
/// <param name="mostScanned">How many positions a lookup may scan, at about 0.3 ms for each 100,000.</param>
/// <param name="mostMerged">The largest segment that a merge may make, in positions or in what takes as much room.</param>
public sealed class SegmentCompactor(MemoryWriter writer, int mostScanned = SegmentCompactor.MostScanned, int mostMerged = 8_000_000)
{
    public const int MostScanned = 200_000;

    private const int MergedAtOnce = 8;
    private const int SmallSegment = 5000;

    public bool IsDue => Mergeable() is not null || Unlinked() is not null;

    /// <summary>Whether lookups are slow until it has run.</summary>
    public bool IsUrgent => Unlinked() is not null || SlowRuns().Any();

    /// <param name="progress">Told what is being done.</param>
    public void Run(Action<string> progress, CancellationToken cancel)
    {
        while (IsDue)
        {
            cancel.ThrowIfCancellationRequested();
            writer.Draft(() => Step(progress, cancel));
        }
    }

    /// <summary>
    /// Does only the merges that no later segment could join. A long refresh then holds each shape a few times, and not once for
    /// each of its many segments.
    /// </summary>
    public void MergeClosedRuns(Action<string> progress, CancellationToken cancel)
    {
        while (ClosedRun() is { } run)
        {
            cancel.ThrowIfCancellationRequested();
            writer.Draft(() => MergeAndUnload(run, progress));
        }
    }

    /// <summary>A segment's size, in positions or in what takes as much room.</summary>
    private static long Bulk(SegmentEntry entry) => entry.Positions + (entry.Shapes / 4) + (2L * entry.StudyLines);

    private List<SegmentEntry> Fitting(IEnumerable<SegmentEntry> entries)
    {
        long positions = 0;
        var fitting = new List<SegmentEntry>();
        foreach (var entry in entries)
        {
            positions += Bulk(entry);
            if (positions > mostMerged)
                break;
            fitting.Add(entry);
        }

        return fitting;
    }

    private bool Step(Action<string> progress, CancellationToken cancel)
    {
        if (Mergeable() is { } run)
            return MergeAndUnload(run, progress);
        return Unlinked() is { } entry && Link(entry, progress, cancel);
    }

    private bool MergeAndUnload(List<SegmentEntry> run, Action<string> progress)
    {
        bool isMerged = Merge(run, progress);

        // The writer's last view and the summaries of earlier lists would keep the parts loaded.
        var view = writer.OpenCurrent();
        SegmentSummaries.ForgetEarlierThan(view.OfSize(run[0].Size).Segments);
        return isMerged;
    }

    private ILookup<int, SegmentEntry> Sizes() => writer.Current.LearnedBySize();

    private IEnumerable<List<SegmentEntry>> SlowRuns() => KeyGraph.IsSupported ? Sizes().SelectMany(SlowRuns) : [];

    /// <summary>
    /// The runs of segments without a graph that are large enough for one, each of which fits into one segment. Only the newest run
    /// can still grow, so the others need half as many positions.
    /// </summary>
    private IEnumerable<List<SegmentEntry>> SlowRuns(IEnumerable<SegmentEntry> entries)
    {
        List<SegmentEntry> rest = [.. entries];
        while (rest.Count > 0)
        {
            var run = Fitting(rest.TakeWhile(entry => entry.Graph is null));
            if (run.Count == 0)
                run = [rest[0]];
            rest = rest[run.Count..];
            int least = rest.Count == 0 ? mostScanned : mostScanned / 2;
            if (run[0].Graph is null && run.Sum(entry => entry.Positions) >= least)
                yield return run;
        }
    }

    private SegmentEntry? Unlinked() => HalfLinked() ?? SlowRuns().FirstOrDefault(run => run.Count == 1)?[0] ?? UnlinkedFirst();

    private SegmentEntry? HalfLinked() =>
        writer.Current.Segments.FirstOrDefault(entry =>
            KeyGraph.IsSupported && entry.Graph is null && File.Exists(writer.Folder.UnfinishedGraphPath(entry.Id))
        );

    /// <summary>Scanning the starter games takes longer than searching any graph, so they get one too once another segment has.</summary>
    private SegmentEntry? UnlinkedFirst()
    {
        var first = writer.Current.Segments[0];
        bool isWorthIt = first.Positions >= mostScanned / 8 && Sizes()[first.Size].Any(entry => entry.Graph is not null);
        return KeyGraph.IsSupported && first.Graph is null && isWorthIt ? first : null;
    }

    private List<SegmentEntry>? ClosedRun() =>
        HalfLinked() is null ? SlowRuns().FirstOrDefault(run => run.Count > 1 && run[^1] != Sizes()[run[0].Size].Last()) : null;

    private List<SegmentEntry>? Mergeable()
    {
        // A graph that is half built is finished first, so that its work is not lost to a merge.
        if (HalfLinked() is not null)
            return null;
        return SlowRuns().FirstOrDefault(run => run.Count > 1) ?? Sizes().Select(Mergeable).FirstOrDefault(run => run.Count > 0);
    }

    /// <summary>
    /// A segment joins only a run that is already half its size, so each position is rewritten a few times at most.
    /// </summary>
    private List<SegmentEntry> Mergeable(IEnumerable<SegmentEntry> entries)
    {
        long newer = 0;
        var newestFirst = new List<SegmentEntry>();
        foreach (var entry in entries.Reverse())
        {
            if (newer > 0 && Bulk(entry) > Math.Max(2 * newer, SmallSegment))
                break;
            newer += Bulk(entry);
            newestFirst.Add(entry);
        }

        var run = Fitting(newestFirst);
        run.Reverse();
        return run.Count >= MergedAtOnce ? run : [];
    }

    private bool Merge(List<SegmentEntry> run, Action<string> progress)
    {
        progress($"merging {run.Count} segments");
        var merged = SegmentBuilder.Merge([.. run.Select(entry => writer.Cache.Get(entry.Id))]);
        var entry = writer.Write(merged, run[0].After, run[^1].Learned, SegmentEntry.CombinedExclusionHash(run));
        return writer.Replace(run, [entry with { IsPruned = run.Exists(part => part.IsPruned) }], isNewVersion: false);
    }

    private bool Link(SegmentEntry entry, Action<string> progress, CancellationToken cancel)
    {
        var segment = writer.Cache.Get(entry.Id);
        string path = writer.Folder.UnfinishedGraphPath(entry.Id);
        GraphBuilder.Build(
            segment,
            path,
            linked => progress($"linking distinct positions, {linked:N0} of {segment.Count:N0}"),
            cancel
        );
        return writer.Replace([entry], [entry with { Graph = writer.Folder.AdoptGraph(path) }], isNewVersion: false);
    }
}
