using Grpc.Core;
using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>The server's memory: what is owed to it, and the jobs that pay that off.</summary>
internal sealed class MemoryKeeper
{
    /// <summary>A long refresh publishes after this many games, so that a restart loses little of it.</summary>
    private const int GamesInSegment = 2000;

    private readonly ArenaStore _store;
    private readonly JobQueue _jobs;
    private readonly GameArchive _archive;
    private readonly ILogger _logger;
    private readonly CancellationToken _stopping;
    private readonly Signal _published = new();
    private readonly Lock _embedding = new();
    private readonly Lock _asking = new();
    private string? _job;

    public MemoryKeeper(
        DataFolder folder,
        ArenaStore store,
        JobQueue jobs,
        GameArchive archive,
        IHostApplicationLifetime lifetime,
        ILogger<MemoryKeeper> logger
    )
    {
        (_store, _jobs, _archive, _logger, _stopping) = (store, jobs, archive, logger, lifetime.ApplicationStopping);
        Writer = new MemoryWriter(
            new MemoryFolder(folder.Path),
            ShippedFiles.KeyModelId,
            () => ShippedFiles.Keys,
            ShippedFiles.StarterSegment,
            Pinned,
            logger.Problem
        );
        if (Owed < 0)
            throw new InputException(
                $"The memory in '{folder.Path}' holds games that the database lacks: restore a backup, or delete the memory folder to have it rebuilt."
            );
    }

    public MemoryWriter Writer { get; }

    public int Owed => Status.Owed;

    public IndexStatus Status
    {
        get
        {
            var now = Writer.Current;
            return new IndexStatus
            {
                Version = now.Number,
                Positions = now.Positions(),
                Games = now.Games(),
                Segments = now.Segments.Count,
                Owed = _store.Games.QueueLength - now.Learned(),
            };
        }
    }

    public MemoryView OpenCurrent() => Writer.OpenCurrent();

    public MemoryView Open(int version)
    {
        try
        {
            return Writer.Open(version);
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"memory version {version} cannot be opened. {error.Message} Restore a backup, or start a new tournament.",
                error
            );
        }
    }

    /// <summary>Completes when every game owed by now is in the memory.</summary>
    public async Task<IndexStatus> RefreshAsync(CancellationToken cancel)
    {
        using var linked = CancellationTokenSource.CreateLinkedTokenSource(cancel, _stopping);

        // Opening it finds a damaged segment, whose games are then owed again.
        await Task.Run(OpenCurrent, linked.Token);
        for (int target = _store.Games.QueueLength; ;)
        {
            var published = _published.Next;
            if (Writer.Current.Learned() >= target)
                return Status;
            await Task.Run(EnsureJob, linked.Token);
            await published.WaitUpTo(TimeSpan.FromMilliseconds(250), linked.Token);
        }
    }

    /// <summary>Starts a refresh if anything is owed, and does not wait for it.</summary>
    public void RefreshSoon()
    {
        if (Owed == 0)
            return;
        _ = RefreshAsync(CancellationToken.None)
            .ContinueWith(
                failed => _logger.Problem(PlainText.Line(failed.Exception!.InnerException!.Message)),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnFaulted,
                TaskScheduler.Default
            );
    }

    /// <summary>The refresh job's work. It is safe to run twice, even at once.</summary>
    public void EmbedOwed(CancellationToken cancel)
    {
        lock (_embedding)
        {
            while (Owed > 0)
            {
                var (known, after) = (OpenCurrent().Segments, Writer.Current.Learned());
                var games = _store.Games.Queued(after, GamesInSegment).Select(game => (game.Row.Id, game.Parse()));
                Append(SegmentFile.Write(SegmentBuilder.Embed([.. games], ShippedFiles.Keys, known, cancel)), after, cancel);
            }
        }
    }

    /// <summary>Publishes a segment, unless its games are in already.</summary>
    public bool Append(byte[] segment, int after, CancellationToken cancel)
    {
        if (!_archive.Insist(() => Writer.Append(segment, after), cancel))
            return false;
        var (version, positions) = (Writer.Current.Number, Writer.Current.Positions());
        _logger.MemoryPublished(version, positions);
        _published.Raise();
        if (Writer.CanMerge)
            _jobs.TryEnqueue(JobQueue.ServerQueue, jobs => jobs.MergeSegments());
        return true;
    }

    private IEnumerable<int> Pinned() =>
        _store
            .Tournaments.Where(tournament =>
                tournament.State != TournamentState.Cancelled
                && tournament.Config?.Engines.Any(engine => engine.Memory == Engines.Definitions.MemoryUse.Frozen) == true
            )
            .Select(tournament => tournament.FirstMemory);

    /// <summary>However many are waiting, one job is under way.</summary>
    private void EnsureJob()
    {
        lock (_asking)
        {
            var (progress, reason) = _job is null ? (JobProgress.Over, "") : _jobs.ProgressOf(_job);
            if (progress == JobProgress.Pending)
                return;
            _job =
                progress == JobProgress.Failed
                    ? null
                    : _jobs.TryEnqueue(JobQueue.MemoryQueue, jobs => jobs.RefreshMemory(CancellationToken.None));
            if (progress == JobProgress.Failed)
                throw new RefusalException(
                    StatusCode.Aborted,
                    $"The memory refresh failed: {reason} The games are still owed, so mend that and refresh again."
                );
        }
    }
}
