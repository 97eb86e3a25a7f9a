using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Pays off what is owed to the memory: has the games analysed, embedded and appended, and the segments tended.</summary>
internal sealed class MemoryRefresher(
    MemoryKeeper memory,
    Lessons lessons,
    Reanalysis reanalysis,
    MemoryTender tender,
    ArenaStore store,
    JobQueue jobs,
    GameArchive archive,
    IHostApplicationLifetime lifetime,
    ILogger<MemoryRefresher> logger
)
{
    /// <summary>A long refresh publishes after this many moves, so that a restart loses little of it and a worker's segment fits a message.</summary>
    private const int MovesInSegment = 100_000;

    private readonly SingleJob _embedding = new(
        jobs,
        JobQueue.MemoryQueue,
        arena => arena.RefreshMemory(CancellationToken.None),
        "The memory refresh"
    );
    private readonly SingleJob _tending = new(
        jobs,
        JobQueue.ServerQueue,
        arena => arena.TendMemory(CancellationToken.None),
        "The memory's upkeep"
    );
    private readonly Signal _changed = new();
    private readonly Lock _appending = new();

    /// <summary>How far into the learning queue the games are ready to be embedded.</summary>
    private int _ready;

    /// <summary>Completes when every game owed by now is in the memory, and no excluded one is.</summary>
    /// <param name="untilFast">Whether to wait for the graph that a large segment needs, too.</param>
    public async Task<IndexStatus> RefreshAsync(CancellationToken cancel, bool untilFast = false)
    {
        using var linked = CancellationTokenSource.CreateLinkedTokenSource(cancel, lifetime.ApplicationStopping);

        // Opening it finds a damaged segment, whose games are then owed again.
        await Task.Run(memory.Writer.OpenCurrent, linked.Token);
        int target = store.Games.QueueLength;
        await reanalysis.RunAsync(target, linked.Token);
        lock (_changed)
            _ready = Math.Max(_ready, target);
        while (true)
        {
            var changed = _changed.Next;
            bool isOwed = memory.Writer.Current.Learned() < target;
            if (isOwed || tender.IsDue)
                await Task.Run((isOwed ? _embedding : _tending).Ensure, linked.Token);
            if (!isOwed && !tender.IsWrong && !(untilFast && tender.IsSlow))
                return memory.Status;
            await changed.WaitUpTo(TimeSpan.FromMilliseconds(250), linked.Token);
        }
    }

    /// <summary>Starts a refresh if there is anything to do, and does not wait for it.</summary>
    public void RefreshSoon()
    {
        if (memory.Status.Owed == 0 && !tender.IsDue)
            return;
        _ = RefreshAsync(CancellationToken.None)
            .ContinueWith(
                failed => logger.Problem(PlainText.Line(failed.Exception!.InnerException!.Message)),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnFaulted,
                TaskScheduler.Default
            );
    }

    /// <summary>The next games to embed, if there are any.</summary>
    public Stretch? Next() =>
        memory.Writer.Current.Learned() is var after && after < _ready ? lessons.Between(after, _ready, MovesInSegment) : null;

    /// <summary>The refresh job's work. It is safe to run twice, even at once.</summary>
    public void EmbedOwed(CancellationToken cancel)
    {
        lock (_appending)
        {
            while (memory.Writer.OpenCurrent() is var view && Next() is { } stretch)
            {
                var segment = SegmentBuilder.Embed(lessons.Read(stretch.Rows), view.Keys, view.Segments, cancel);
                Append(SegmentFile.Write(segment), stretch.After, stretch.Learned, stretch.Basis, cancel);
            }
        }
    }

    /// <summary>The upkeep job's work.</summary>
    public void Tend(CancellationToken cancel)
    {
        tender.Tend(cancel);
        _changed.Raise();
    }

    /// <summary>Publishes a segment, unless its games are in already.</summary>
    public bool Append(byte[] segment, int after, int learned, ulong basis, CancellationToken cancel)
    {
        if (
            learned <= after
            || learned > store.Games.QueueLength
            || !archive.Insist(() => memory.Writer.Append(segment, after, learned, basis), cancel)
        )
            return false;
        var (version, positions) = (memory.Writer.Current.Number, memory.Writer.Current.Positions());
        logger.MemoryPublished(version, positions);
        _changed.Raise();
        return true;
    }
}
