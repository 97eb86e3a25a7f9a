using System.Collections.Concurrent;
using System.Diagnostics;
using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;

namespace RetrievalGoArena.Server.Memory;

/// <summary>The server's side of games played on workers, and of the files that workers need.</summary>
internal sealed class WorkerDispatcher(JobBroker broker, MemoryService memory, ArenaMetrics metrics)
{
    private readonly ConcurrentDictionary<string, string> _modelsByHash = new();

    /// <param name="waiting">Told once if no worker has taken the game for a while.</param>
    public async Task<FinishedGame> PlayAsync(
        GameAssignment game,
        Func<EngineSpec, MemoryVersion> memoryOf,
        Action<string> waiting,
        Action<GameProgress> progressed,
        CancellationToken abandon
    )
    {
        long started = Stopwatch.GetTimestamp();
        bool failed = true;
        var ticket = new Ticket(
            GameQueues.For(game.Engines()),
            id => worker => worker.PlayGame(id, CancellationToken.None),
            () => StoredJson.Write(Describe(game, memoryOf)),
            Unclaimed: () =>
                waiting(
                    $"No worker has taken {game.Black.Name} against {game.White.Name} yet. One needs a free slot, and each outside engine under the same name and settings."
                ),
            Progressed: json => progressed(StoredJson.Read<GameProgress>(json))
        );
        try
        {
            var finished = Read(StoredJson.Read<GameReport>(await broker.RunAsync(ticket, abandon)));
            failed = false;
            return finished;
        }
        catch (JobFailedException failure)
        {
            throw new UnplayableGameException(failure.Message, failure);
        }
        finally
        {
            metrics.JobEnded("game", Stopwatch.GetElapsedTime(started), failed && !abandon.IsCancellationRequested);
        }
    }

    public ClaimedEngine Describe(EngineSpec spec, int size, Func<EngineSpec, MemoryVersion> memoryOf)
    {
        string? model = BuiltInEngines.ModelPathOf(spec, size);
        string? hash = model is null ? null : EngineFingerprint.OfFile(model);
        if (hash is not null)
            _modelsByHash[hash] = model!;
        return new ClaimedEngine(
            spec with
            {
                Command = [],
                Logs = [],
                Weights = [],
                Directory = null,
                Model = null,
            },
            hash,
            spec.HasMemory() ? memoryOf(spec) : null
        );
    }

    /// <summary>A model that a ticket has named, or a file of the memory. Nothing else on the server can be asked for.</summary>
    public FileStream OpenFile(string hash)
    {
        var folder = memory.Writer.Folder;
        string? path = _modelsByHash.GetValueOrDefault(hash) ?? folder.FileWith(hash);
        if (hash == ShippedFiles.KeyModelId)
            path = ShippedFiles.KeyModel;
        return path is null
            ? throw new RefusalException(StatusCode.NotFound, "The server has no model or segment with that hash.")
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
    }

    private static FinishedGame Read(GameReport report)
    {
        if (report.FailedToStart is { } side)
            throw new StartFailedException(side, $"{report.Detail} (on {report.Worker})", report.Log);
        if (report.Result is not { } result)
            throw new UnplayableGameException($"{report.Worker} failed: {report.Detail}");
        return new FinishedGame(
            new PlayedGame(SgfReader.Parse(result.Sgf), result.Reason, report.Detail, report.Log, result.Insights)
            {
                Warnings = result.Warnings,
            },
            result.Black,
            result.White,
            report.Worker
        );
    }

    private ClaimedGame Describe(GameAssignment ticket, Func<EngineSpec, MemoryVersion> memoryOf)
    {
        var order = ticket.Order;
        return new ClaimedGame(
            SgfWriter.Write(order.Start),
            order.Seed,
            order.MoveLimit,
            order.MoveTimeout,
            order.StartTimeout,
            order.Scoring,
            order.Clock,
            order.Adjudication,
            [.. ticket.Engines().Select(spec => Describe(spec, order.Start.Size, memoryOf))],
            order.HasFreeHandicap,
            order.KeepsFirstRules,
            ticket.GtpLog
        );
    }
}
