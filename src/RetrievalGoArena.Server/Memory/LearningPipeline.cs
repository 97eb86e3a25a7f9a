using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>A finished game's way into the agent's memory: it is stored, reanalysed, embedded and published.</summary>
internal sealed class LearningPipeline(
    GameArchive archive,
    Reanalyser reanalyser,
    MemoryGameReader gameReader,
    MemoryService memory,
    MemoryJobs jobs,
    MemoryMaintenance maintenance,
    ILogger<LearningPipeline> logger
)
{
    private readonly Lock _embedding = new();

    /// <summary>Step 1. A game that is meant for the memory joins the learning queue, and is pending from then on.</summary>
    public async Task<GameRow> StoreAsync(NewGame scheduled) => (await archive.AddAsync(scheduled))!.Value;

    /// <summary>Steps 2 to 4. Completes when every game pending by now is in the memory, and no excluded one is.</summary>
    /// <param name="untilFast">Whether to wait for the graph that a large segment needs, too.</param>
    public async Task<IndexStatus> RefreshAsync(CancellationToken cancel, bool untilFast = false)
    {
        using var stop = jobs.UntilShutdown(cancel);

        // Opening the memory finds any damaged segment, whose games are then pending again.
        await Task.Run(memory.Writer.OpenCurrent, stop.Token);
        int target = gameReader.QueueLength;

        // Step 2. Search the positions that matter again, and store what is found beside the games.
        await reanalyser.RunAsync(target, stop.Token);

        // Steps 3 and 4 are a job. The server does it in EmbedPending, and a worker embeds and then calls Publish.
        await jobs.RunUntilLearnedAsync(target, untilFast, stop.Token);
        return memory.Status;
    }

    /// <summary>Step 3. Gives each position its key and learns its shapes, a range at a time. It is safe to run twice, even at once.</summary>
    public void EmbedPending(CancellationToken cancel)
    {
        lock (_embedding)
        {
            while (true)
            {
                var current = memory.Writer.OpenCurrent();
                if (jobs.NextRange() is not { } range)
                    return;
                Segment Learn(QueuePart part) =>
                    SegmentLearner.Learn(
                        gameReader.Read(part.Rows),
                        current.OfSize(part.Size),
                        () => memory.PolicyFor(part.Size, memory.Writer.Current.Network),
                        cancel: cancel
                    );
                Publish([.. range.Parts.Select(Learn)], range.After, range.Learned, cancel);
                maintenance.MergeClosedRuns(cancel);
            }
        }
    }

    /// <summary>Step 4. Makes a segment for each board size part of a new version, which each learner's next game opens.</summary>
    /// <returns>False if their games are in the memory already, or are not in the queue.</returns>
    public bool Publish(IReadOnlyList<Segment> segments, int after, int learned, CancellationToken cancel)
    {
        if (learned <= after || learned > gameReader.QueueLength)
            return false;
        var queued = gameReader.Queue(after, learned).ToLookup(row => (int)row.Size, row => row.Id);
        if (!queued.Select(games => games.Key).Order().SequenceEqual(segments.Select(segment => segment.BoardSize).Order()))
            return false;
        ulong Excluded(Segment segment) =>
            MemoryGameReader.ExclusionHashOf(queued[segment.BoardSize].Except(segment.Games.Select(game => game.Id)));
        List<(Segment, ulong)> parts = [.. segments.Select(segment => (segment, Excluded(segment)))];
        if (!archive.RetryUntilWritable(() => memory.Writer.Append(parts, after, learned), cancel))
            return false;
        var version = memory.Writer.Current;
        long positions = version.Positions();
        logger.MemoryPublished(version.Number, positions);
        jobs.NotifyChanged();
        return true;
    }
}
