using System.Collections.Concurrent;
using Google.Protobuf;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Workers;

/// <summary>How a worker does each job. It writes nothing of the arena's, and reports to the server instead.</summary>
/// <param name="own">The only outside programs that it will run.</param>
internal sealed class WorkerJobs(
    string name,
    WorkerService.WorkerServiceClient server,
    IReadOnlyList<EngineSpec> own,
    WorkerFiles files,
    EnginePool pool,
    ILogger logger
) : IArenaJobs
{
    private readonly SegmentCache _segments = new(id => File.ReadAllBytes(files.PathOf(id)));
    private readonly ConcurrentDictionary<string, IKeyModel> _keys = new();

    /// <summary>Holds the last memory's segments between games.</summary>
    private MemoryView? _lastMemory;

    public void RefreshMemory(CancellationToken cancel)
    {
        while (server.ClaimEmbedding(new ClaimEmbeddingRequest(), cancellationToken: cancel) is { Games.Count: > 0 } owed)
        {
            var known = _lastMemory?.Segments.Where(segment => segment.KeyModel == owed.KeyModel).ToList() ?? [];
            var segment = SegmentBuilder.Embed(
                [.. owed.Games.Select(game => (game.Id, SgfReader.Parse(game.Sgf)))],
                Keys(owed.KeyModel),
                known,
                cancel
            );
            var report = new ReportEmbeddingRequest
            {
                After = owed.After,
                Segment = ByteString.CopyFrom(SegmentFile.Write(segment)),
            };
            string outcome = server.ReportEmbedding(report, cancellationToken: cancel).Accepted
                ? $"embedded {owed.Games.Count} games"
                : "another got there first";
            logger.JobDone("refresh", outcome);
        }
    }

    public void MergeSegments() => throw new InvalidOperationException("Merging is for the server.");

    public void PlayGame(string ticket, CancellationToken cancel)
    {
        if (
            server.ClaimGame(new ClaimGameRequest { Ticket = ticket }, cancellationToken: cancel).Json is not { Length: > 0 } json
        )
            return;
        var report = Play(StoredJson.Read<ClaimedGame>(json), cancel);
        bool accepted = server
            .ReportGame(new ReportGameRequest { Ticket = ticket, Json = StoredJson.Write(report) }, cancellationToken: cancel)
            .Accepted;
        string outcome = accepted ? PlainText.Line(report.Detail) : "dropped, because the server no longer wants it";
        logger.JobDone("game", outcome);
    }

    private GameReport Play(ClaimedGame game, CancellationToken cancel)
    {
        try
        {
            var order = new GameOrder(
                SgfReader.Parse(game.StartSgf),
                game.Seed,
                game.MoveLimit,
                game.MoveTimeout,
                game.StartTimeout
            )
            {
                Scoring = game.Scoring,
                Clock = game.Clock,
                Adjudication = game.Adjudication,
            };
            var specs = game.Engines.Select(Resolve).ToList();
            var ticket = new GameTicket(order, specs[0], specs[1], specs.ElementAtOrDefault(2));
            var (played, black, white, _) = GameTable.Play(
                ticket,
                pool,
                spec => Open(game.Engines[specs.IndexOf(spec)].Memory!),
                _ => null,
                null,
                cancel
            );
            return new GameReport(
                name,
                new ReportedResult(SgfWriter.Write(played.Record), played.Reason, black, white, played.Insights),
                played.Detail,
                played.Log
            );
        }
        catch (StartFailedException failure)
        {
            return new GameReport(name, null, failure.Message, failure.Log, failure.Side);
        }
        catch (Exception error) when (error is not (OperationCanceledException or Grpc.Core.RpcException))
        {
            return new GameReport(name, null, error.Message, "");
        }
    }

    private EngineSpec Resolve(ClaimedEngine engine) =>
        engine.Spec.IsBuiltIn()
            ? engine.Spec with
            {
                Directory = null,
                Model = engine.ModelHash is null ? null : files.PathOf(engine.ModelHash),
            }
            : own.FirstOrDefault(spec => GameQueues.For([spec]) == GameQueues.For([engine.Spec]))
                ?? throw new InvalidOperationException(
                    $"its configuration has no engine '{engine.Spec.Name}' with these settings"
                );

    private IKeyModel Keys(string hash) => _keys.GetOrAdd(hash, _ => new KeyNetwork(files.PathOf(hash)));

    private MemoryView Open(MemoryVersion version) => _lastMemory = _segments.Open(version, Keys(version.KeyModel));
}
