using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Games;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Keeps the segments true to the store, under the cap and fast. Play and refreshes go on meanwhile.</summary>
internal sealed class MemoryTender(MemoryKeeper memory, Lessons lessons, Exclusions exclusions)
{
    private const int MovesInRebuiltSegment = 500_000;

    /// <summary>Pruning goes below the cap, so that it need not run after every round.</summary>
    private const double PrunedShare = 0.9;

    private readonly MemoryUpkeep _upkeep = new(memory.Writer);
    private readonly Lock _tending = new();

    /// <summary>The rules and the version last found to agree, since finding that out reads every game's row.</summary>
    private Tuple<Exclusions.Rules, MemoryVersion>? _agreed;

    /// <summary>Whether the memory holds what it should not, or lacks what is no longer excluded.</summary>
    public bool IsWrong => IsOverCap || Outdated() is not null;

    public bool IsSlow => _upkeep.IsUrgent;

    public bool IsDue => IsWrong || _upkeep.IsDue;

    private MemoryWriter Writer => memory.Writer;

    private bool IsOverCap =>
        memory.Ledger.Cap is var cap and > 0 && Writer.Current.Segments.Skip(1).Sum(entry => (long)entry.Positions) > cap;

    /// <summary>The upkeep job's work.</summary>
    public void Tend(CancellationToken cancel) =>
        Alone(() =>
        {
            while (Outdated() is var (entry, stretch))
                Writer.Draft(() =>
                    Writer.Replace(
                        [entry],
                        [Embed(stretch, memory.Keys, Writer.OpenCurrent().Segments, cancel)],
                        isNewVersion: true
                    )
                );
            while (IsOverCap)
                Writer.Draft(() => Prune(cancel));
            _upkeep.Run(activity => memory.Activity = activity, cancel);
        });

    /// <summary>Makes every segment anew from the store, and publishes them together.</summary>
    /// <param name="open">Gives the key model to do it with. Files that it writes into the memory's folder are kept.</param>
    public void Rebuild(Func<IKeyModel> open, CancellationToken cancel) =>
        Alone(() =>
            Writer.Draft(() =>
            {
                var keys = open();
                var starter = SegmentFile.Read(ShippedFiles.StarterSegment());
                var known = keys.Id == Writer.Current.KeyModel ? Writer.OpenCurrent().Segments : [];
                List<SegmentEntry> entries =
                [
                    Writer.Write(SegmentBuilder.Embed(starter.Games, keys, [starter], cancel), learned: 0, basis: 0),
                ];
                while (entries[^1].Learned < Writer.Current.Learned())
                {
                    memory.Activity = $"rebuilding, {entries[^1].Learned:N0} of {Writer.Current.Learned():N0} games";
                    entries.Add(
                        Embed(
                            lessons.Between(entries[^1].Learned, Writer.Current.Learned(), MovesInRebuiltSegment),
                            keys,
                            known,
                            cancel
                        )
                    );
                }

                Writer.ReplaceAll(keys.Id, entries);
                return entries;
            })
        );

    private void Alone(Action work)
    {
        lock (_tending)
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

    private SegmentEntry Embed(Stretch stretch, IKeyModel keys, IEnumerable<Segment> known, CancellationToken cancel) =>
        Writer.Write(SegmentBuilder.Embed(lessons.Read(stretch.Rows), keys, known, cancel), stretch.Learned, stretch.Basis);

    private bool Prune(CancellationToken cancel)
    {
        memory.Activity = "pruning to the cap";
        Writer.OpenCurrent();
        var version = Writer.Current;
        var pruned = Curator.Prune(Writer.Cache.Open(version, memory.Keys), (int)(PrunedShare * memory.Ledger.Cap), cancel);
        var entry = Writer.Write(pruned, version.Learned(), version.Segments.Aggregate(0UL, (sum, part) => sum + part.Basis));
        return Writer.Replace([.. version.Segments.Skip(1)], [entry with { IsPruned = true }], isNewVersion: true);
    }

    /// <summary>The first segment that was made under other exclusions, with what it should hold.</summary>
    private (SegmentEntry, Stretch)? Outdated()
    {
        var now = Tuple.Create(exclusions.Now, Writer.Current);
        var entries = now.Item2.Segments;
        if (now.Equals(_agreed) || (now.Item1.IsEmpty && entries.All(entry => entry.Basis == 0)))
            return null;
        foreach (var (before, entry) in entries.Zip(entries.Skip(1)))
            if (lessons.Between(before.Learned, entry.Learned) is var stretch && stretch.Basis != entry.Basis)
                return (entry, stretch);
        _agreed = now;
        return null;
    }
}
