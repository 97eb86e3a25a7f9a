using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Jobs;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Enqueues the jobs that embed pending games and maintain the segments, and waits for their effect.</summary>
internal sealed class MemoryJobs(
    JobQueue queue,
    MemoryService memory,
    MemoryMaintenance maintenance,
    MemoryGameReader gameReader,
    IHostApplicationLifetime lifetime
)
{
    /// <summary>A long refresh publishes after this many moves, so that a restart loses little of it.</summary>
    public const int MovesInSegment = 100_000;

    /// <summary>A worker takes fewer, so that their shapes fit one message.</summary>
    public const int MovesForWorker = 4000;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    private readonly SingleJob _embedding = new(
        queue,
        JobQueue.MemoryQueue,
        arena => arena.RefreshMemory(CancellationToken.None),
        "The memory refresh"
    );
    private readonly SingleJob _maintaining = new(
        queue,
        JobQueue.ServerQueue,
        arena => arena.TendMemory(CancellationToken.None),
        "The memory's maintenance"
    );
    private readonly Signal _changed = new();
    private readonly Lock _lock = new();

    /// <summary>How far into the learning queue the games have been reanalysed, and so may be embedded.</summary>
    private int _ready;

    public bool HasWork => memory.Status.Owed > 0 || maintenance.IsDue;

    public CancellationTokenSource UntilShutdown(CancellationToken cancel) =>
        CancellationTokenSource.CreateLinkedTokenSource(cancel, lifetime.ApplicationStopping);

    /// <param name="target">How far into the learning queue the memory is to reach.</param>
    /// <param name="untilFast">Whether to wait for the graph that a large segment needs, too.</param>
    public async Task RunUntilLearnedAsync(int target, bool untilFast, CancellationToken cancel)
    {
        lock (_lock)
            _ready = Math.Max(_ready, target);
        while (true)
        {
            var changed = _changed.Next;
            if (memory.Writer.Current.Learned() < target)
            {
                await Task.Run(_embedding.Ensure, cancel);
            }
            else
            {
                if (maintenance.IsDue)
                    await Task.Run(_maintaining.Ensure, cancel);
                bool mustWait = maintenance.IsOutdated || (untilFast && maintenance.IsSlow);
                if (!mustWait)
                    return;
            }

            await changed.WaitUpTo(CheckInterval, cancel);
        }
    }

    /// <summary>The next games to embed, if there are any.</summary>
    public QueueRange? NextRange(int mostMoves = MovesInSegment)
    {
        int learned = memory.Writer.Current.Learned();
        return learned < _ready ? gameReader.Between(learned, _ready, mostMoves) : null;
    }

    /// <summary>The maintenance job's work.</summary>
    public void RunMaintenance(CancellationToken cancel)
    {
        maintenance.Run(cancel);
        NotifyChanged();
    }

    public void NotifyChanged() => _changed.Raise();
}
