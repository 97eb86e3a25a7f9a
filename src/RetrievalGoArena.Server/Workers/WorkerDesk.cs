using System.Collections.Concurrent;
using System.Diagnostics;
using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Monitoring;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Tournaments.Refereeing;

namespace RetrievalGoArena.Server.Workers;

/// <summary>The server's side of games played on workers. Hangfire decides who plays a ticket and when to try again; the first report settles it.</summary>
internal sealed class WorkerDesk(JobQueue jobs, MemoryKeeper memory, ArenaMetrics metrics)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<string, (Func<ClaimedGame> Describe, TaskCompletionSource<GameReport> Report)> _open =
        new();
    private readonly ConcurrentDictionary<string, string> _modelsByHash = new();

    /// <param name="waiting">Told once if no worker has taken the game for a while.</param>
    public async Task<FinishedGame> PlayAsync(
        GameTicket ticket,
        Func<EngineSpec, MemoryVersion> memoryOf,
        Action<string> waiting,
        CancellationToken abandon
    )
    {
        var (id, started, claimed) = (Guid.NewGuid().ToString("N"), Stopwatch.GetTimestamp(), false);
        var report = new TaskCompletionSource<GameReport>(TaskCreationOptions.RunContinuationsAsynchronously);
        ClaimedGame Hand()
        {
            claimed = true;
            return Describe(ticket, memoryOf);
        }

        _open[id] = (Hand, report);
        try
        {
            for (string? job = null; !report.Task.IsCompleted; await report.Task.WaitUpTo(CheckInterval, abandon))
            {
                var (progress, reason) = job is null
                    ? (JobProgress.Over, "")
                    : await Task.Run(() => jobs.ProgressOf(job), abandon);
                if (progress == JobProgress.Failed)
                    throw new InvalidOperationException($"its job failed on a worker: {reason}");
                if (progress == JobProgress.Over && !report.Task.IsCompleted)
                    job = await Task.Run(
                        () =>
                            jobs.TryEnqueue(GameQueues.For(ticket.Engines()), worker =>
                                worker.PlayGame(id, CancellationToken.None)
                            ),
                        abandon
                    );
                if (claimed || Stopwatch.GetElapsedTime(started) < 10 * CheckInterval)
                    continue;
                claimed = true;
                waiting(
                    $"No worker has taken {ticket.Black.Name} against {ticket.White.Name} yet. One needs a free slot, and each outside engine under the same name and settings."
                );
            }

            return Read(await report.Task);
        }
        finally
        {
            _open.TryRemove(id, out _);
            metrics.JobEnded(
                "game",
                Stopwatch.GetElapsedTime(started),
                !abandon.IsCancellationRequested && (!report.Task.IsCompleted || (await report.Task).Result is null)
            );
        }
    }

    /// <summary>Null for a game that has been settled or dropped.</summary>
    public ClaimedGame? Claim(string ticket) =>
        _open.TryGetValue(ticket, out var game) && !game.Report.Task.IsCompleted ? game.Describe() : null;

    public bool IsOpen(string ticket) => _open.ContainsKey(ticket);

    public bool Report(string ticket, GameReport report) =>
        _open.TryGetValue(ticket, out var game) && game.Report.TrySetResult(report);

    /// <summary>A model that a ticket has named, or a memory segment. Nothing else on the server can be asked for.</summary>
    public byte[] ReadFile(string hash)
    {
        try
        {
            return hash == ShippedFiles.KeyModelId ? File.ReadAllBytes(ShippedFiles.KeyModel)
                : _modelsByHash.TryGetValue(hash, out string? path) ? File.ReadAllBytes(path)
                : memory.Writer.Folder.ReadSegment(hash);
        }
        catch (InvalidDataException)
        {
            throw new RefusalException(StatusCode.NotFound, "The server has no model or segment with that hash.");
        }
    }

    private static FinishedGame Read(GameReport report)
    {
        if (report.FailedToStart is { } side)
            throw new StartFailedException(side, $"{report.Detail} (on {report.Worker})", report.Log);
        if (report.Result is not { } result)
            throw new InvalidOperationException($"{report.Worker} failed: {report.Detail}");
        return new FinishedGame(
            new PlayedGame(SgfReader.Parse(result.Sgf), result.Reason, report.Detail, report.Log, result.Insights),
            result.Black,
            result.White,
            report.Worker
        );
    }

    private ClaimedGame Describe(GameTicket ticket, Func<EngineSpec, MemoryVersion> memoryOf)
    {
        var order = ticket.Order;
        var engines = ticket
            .Engines()
            .Select(spec =>
            {
                string? model = spec.Kind is EngineKind.Baseline or EngineKind.Retrieval
                        ? spec.Model ?? ShippedFiles.Model
                        : null,
                    hash = model is null ? null : EngineFingerprint.OfFile(model);
                if (hash is not null)
                    _modelsByHash[hash] = model!;
                return new ClaimedEngine(
                    spec with
                    {
                        Command = [],
                        Directory = null,
                        Model = null,
                    },
                    hash,
                    spec.Kind == EngineKind.Retrieval ? memoryOf(spec) : null
                );
            });
        return new ClaimedGame(
            SgfWriter.Write(order.Start),
            order.Seed,
            order.MoveLimit,
            order.MoveTimeout,
            order.StartTimeout,
            order.Scoring,
            order.Clock,
            order.Adjudication,
            [.. engines]
        );
    }
}
