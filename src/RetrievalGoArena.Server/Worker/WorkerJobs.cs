using System.Diagnostics.CodeAnalysis;
using Google.Protobuf;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Worker;

/// <summary>How a worker does each job. It writes nothing of the arena's, and reports to the server instead.</summary>
/// <param name="own">The only outside programs that it will run.</param>
internal sealed class WorkerJobs(
    string name,
    WorkerService.WorkerServiceClient server,
    IReadOnlyList<EngineSpec> own,
    WorkerFiles files,
    EnginePool pool,
    TimedGames timed,
    ILogger logger
) : IArenaJobs
{
    private readonly SegmentCache _segments = new(id => SegmentFile.Read(files.PathOf(id)), files.PathOf);
    private readonly RecentlyUsed<IKeyModel> _keys = new(kept: 2);

    /// <summary>The pool keeps a program running for as long as it is asked for by the same object.</summary>
    private readonly RecentlyUsed<EngineSpec> _programs = new(kept: 256);

    /// <summary>Holds the last memory's segments between games.</summary>
    [SuppressMessage("Style", "IDE0052", Justification = "The segment cache holds weak references, so this field keeps them alive.")]
    private MemoryView? _lastMemory;

    public void RefreshMemory(CancellationToken cancel)
    {
        while (server.ClaimEmbedding(new ClaimEmbeddingRequest(), cancellationToken: cancel) is { Stretch: not null } pending)
        {
            var version = StoredJson.Read<MemoryVersion>(pending.Memory);
            var earlier = Open(version);
            Segment Learn(Segment bare) =>
                SegmentLearner.Learn(
                    bare.Games,
                    earlier.OfSize(bare.BoardSize),
                    () => ShippedMemory.PolicyFor(bare.BoardSize, version.Network is { } own ? files.PathOf(own) : null),
                    cancel: cancel
                );
            var segments = SegmentFile.ReadAll(pending.Games.ToByteArray()).ConvertAll(Learn);
            var report = new ReportEmbeddingRequest
            {
                Stretch = pending.Stretch,
                Segment = ByteString.CopyFrom(SegmentFile.Write(segments)),
            };
            string outcome = server.ReportEmbedding(report, cancellationToken: cancel).Accepted
                ? $"embedded {segments.Sum(segment => segment.Games.Count)} games"
                : "another got there first";
            logger.JobDone("refresh", outcome);
        }
    }

    public void TendMemory(CancellationToken cancel) => throw new InvalidOperationException("Upkeep is for the server.");

    public void Reanalyse(string ticket, CancellationToken cancel) =>
        Settle<ClaimedAnalysis, AnalysisReport>(
            "reanalysis",
            ticket,
            claimed =>
            {
                var game = claimed.Order.IsStudy ? timed.AnyGameToken : timed.Token;
                using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, game);
                return Analyst.Run(
                    claimed.Order,
                    Resolve(claimed.Analyst),
                    () => Open(claimed.Analyst.Memory!),
                    pool.Scratch,
                    either.Token
                );
            },
            report => report.Problem ?? Summary(report),
            cancel
        );

    public void PlayGame(string ticket, CancellationToken cancel) =>
        Settle<ClaimedGame, GameReport>("game", ticket, game => Play(ticket, game, cancel), report => report.Detail, cancel);

    private static string Summary(AnalysisReport report) =>
        report.Played.Count > 0
            ? $"played out {report.Played.Count} positions"
            : $"searched {report.Findings.DistinctBy(found => (found.Game, found.MoveStats.MoveIndex)).Count()} positions";

    private void Settle<TClaim, TReport>(
        string job,
        string ticket,
        Func<TClaim, TReport> work,
        Func<TReport, string> summary,
        CancellationToken cancel
    )
    {
        string json = server.ClaimTicket(new ClaimTicketRequest { Ticket = ticket }, cancellationToken: cancel).Json;
        if (json.Length == 0)
            return;
        var report = work(StoredJson.Read<TClaim>(json));
        bool accepted = server
            .ReportTicket(new ReportTicketRequest { Ticket = ticket, Json = StoredJson.Write(report) }, cancellationToken: cancel)
            .Accepted;
        string outcome = accepted ? PlainText.Line(summary(report)) : "dropped, because the server no longer wants it";
        logger.JobDone(job, outcome);
    }

    private GameReport Play(string ticket, ClaimedGame game, CancellationToken cancel)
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
                BlackClock = game.Engines[0].Spec.Clock,
                WhiteClock = game.Engines[1].Spec.Clock,
                Adjudication = game.Adjudication,
                HasFreeHandicap = game.HasFreeHandicap,
                KeepsFirstRules = game.KeepsFirstRules,
            };
            var specs = game.Engines.Select(Resolve).ToList();
            var assignment = new GameAssignment(order, specs[0], specs[1], specs.ElementAtOrDefault(2)) { GtpLog = game.GtpLog };
            using var progress = new ProgressReporter(server, ticket, order, TimeProvider.System);
            MemoryView MemoryOf(EngineSpec spec) => Open(game.Engines[specs.IndexOf(spec)].Memory!);
            var (played, black, white, _) = timed.During(assignment, () =>
                GameRunner.Play(assignment, pool, MemoryOf, _ => null, progress.Advance, cancel, progress.Restart)
            );
            return new GameReport(
                name,
                new ReportedResult(SgfWriter.Write(played.Record), played.Reason, black, white, played.Insights, played.Warnings),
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
            if (error is not (InputException or UnplayableGameException))
                logger.Failure(error, "A game");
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
            : _programs.GetOrAdd(StoredJson.Write(engine.Spec), () => OwnProgram(engine.Spec));

    /// <summary>Only a clock and numbers are taken from the server.</summary>
    private EngineSpec OwnProgram(EngineSpec asked)
    {
        var program = own.FirstOrDefault(spec => GameQueues.For([spec]) == GameQueues.For([asked]))
            ?? throw new InputException($"its configuration has no engine '{asked.Name}' with these settings");
        return program with { Name = asked.Name, Clock = asked.Clock, Tuned = asked.Tuned };
    }

    private IKeyModel Keys(string hash) => _keys.GetOrAdd(hash, () => new KeyNetwork(files.PathOf(hash)));

    private MemoryView Open(MemoryVersion version)
    {
        var view = _segments.Open(version, Keys(version.KeyModel));
        _lastMemory = view;
        return view;
    }
}
