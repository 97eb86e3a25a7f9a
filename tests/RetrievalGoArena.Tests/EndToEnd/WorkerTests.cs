using Grpc.Core;
using Hangfire;
using Hangfire.States;
using Microsoft.Extensions.Logging.Abstractions;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public sealed class WorkerTests : IDisposable
{
    private readonly Scratch _home = new();

    private string Data => _home.In("data");

    public void Dispose() => _home.Dispose();

    [SkippableFact]
    public async Task A_worker_plays_a_larger_board_with_the_same_version_of_the_agent_as_the_server()
    {
        Outside.Need(Postgres.Tools is not null, "PostgreSQL");
        await using var postgres = await Postgres.StartAsync();
        using var server = await ServedArena.StartAsync(Data, postgres.Connection);
        using var worker = await server.StartWorkerAsync(Data, postgres.Connection, _home.In("worker"), "--slots", "1");
        string match = "size = 13\ngames_per_pair = 2\nmove_limit = 6" + Seat("agent", "baseline", "visits = 2") + Seat("other", "random");
        await server.Admin.RunAsync($"name = 'here'\n{match}");
        await server.Admin.RunAsync($"name = 'there'\nworkers = true\n{match}");

        var games = server.Admin.AllGames();
        Assert.Equal(2, games.Count(game => server.Admin.Games.GetGame(new() { Id = game.Id }).Worker == "worker"));
        Assert.Equal(["agent", "other"], games.Select(game => game.Black).Distinct().Order());
        Assert.All(games, game => Assert.Equal(6, game.Moves));

        using var study = server.Admin.Index.Study(new() { Minutes = 10, Size = 13, Visits = 8, Positions = 3, Workers = true });
        var messages = await study.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Equal(3, messages[^1].BookPositions);
        await worker.UntilAsync("searched 1 positions");
        Assert.Empty(server.Admin.Maintenance.Verify(new()).Problems);

        // Spectators see a game on a worker before it ends.
        server.Admin.Create("name = 'slow'\nworkers = true\nsize = 19" + Seat("agent", "baseline", "seconds = 0.3") + Seat("other", "random"));
        int id = server.Admin.Tournaments.ListTournaments(new()).Tournaments.Count;
        using var spectator = new HttpClient(new HttpClientHandler { UseProxy = false });
        using var feed = new StreamReader(await spectator.GetStreamAsync($"{server.Web}/tournaments/{id}/games/1/live"));
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        string? update;
        do
            update = await feed.ReadLineAsync(patience.Token);
        while (!update!.Contains("Gives itself", StringComparison.Ordinal));
        Assert.Empty(server.Admin.AllGames("slow"));
    }

    [SkippableFact]
    public async Task Two_workers_finish_a_tournament_though_one_is_killed_and_PostgreSQL_restarts()
    {
        Outside.Need(Postgres.Tools is not null, "PostgreSQL");
        await using var postgres = await Postgres.StartAsync();
        using var server = await ServedArena.StartAsync(Data, postgres.Connection);
        string Engines(string worker) =>
            _home.Write($"{worker}.toml", Mock("slow", "stones=0", "think=100", $"log={_home.In($"{worker}.log")}"));
        using var doomed = await server.StartWorkerAsync(
            Data,
            postgres.Connection,
            _home.In("doomed"),
            "--slots",
            "1",
            "--engines",
            Engines("doomed")
        );
        using var survivor = await server.StartWorkerAsync(
            Data,
            postgres.Connection,
            _home.In("survivor"),
            "--slots",
            "1",
            "--engines",
            Engines("survivor")
        );
        server.Admin.Create(
            "name = 't'\nworkers = true\nrounds = 4\ngames_per_pair = 4\nconcurrency = 2\nmove_limit = 12"
                + Seat("learner", "retrieval", "visits = 4")
                + Seat("slow", "gtp", "command = ['not-on-the-server']")
        );

        // It dies in its second game, which someone else must then play.
        await Eventually.HoldsAsync(() =>
            File.Exists(_home.In("doomed.log"))
            && File.ReadLines(_home.In("doomed.log")).Count(line => line == "clear_board") >= 2
        );
        doomed.Kill();
        await Eventually.HoldsAsync(() => server.Admin.AllGames().Count >= 9);
        await postgres.ControlAsync("stop");
        await postgres.ControlAsync("start");
        await Eventually.HoldsAsync(() => server.Admin.AllGames().Count >= 16);

        Assert.Equal("finished", (await server.Admin.WatchAsync("t"))[^1].Stopped.State);
        var games = server.Admin.AllGames();
        Assert.Equal(Enumerable.Range(1, 16), games.Select(game => game.Number).Order());
        Assert.All(games, game => Assert.Equal(game.Round, game.BlackMemory + game.WhiteMemory));
        Assert.Equal(
            ["doomed", "survivor"],
            games.Select(game => server.Admin.Games.GetGame(new() { Id = game.Id }).Worker).Distinct().Order()
        );
        var memory = server.Admin.Index.GetIndexStatus(new()).Status;
        Assert.Equal((5, 1016), (memory.Version, memory.Games));
        Assert.Matches(@"searched [1-9]\d* positions", survivor.Errors);
        Assert.Empty(server.Admin.Maintenance.Verify(new()).Problems);
    }

    [SkippableFact]
    public async Task A_worker_runs_only_its_own_engines_and_only_the_arenas_jobs()
    {
        Outside.Need(Postgres.Tools is not null, "PostgreSQL");
        await using var postgres = await Postgres.StartAsync();
        using var server = await ServedArena.StartAsync(Data, postgres.Connection);
        using var worker = await server.StartWorkerAsync(Data, postgres.Connection, _home.In("plain"), "--slots", "1");
        string planted = _home.In("planted");
        var storage = JobRuntime.OpenStorage(postgres.Connection, NullLoggerFactory.Instance);
        string job = new BackgroundJobClient(storage).Create(
            () => Directory.CreateDirectory(planted),
            new EnqueuedState(JobQueue.MemoryQueue)
        );
        using var connection = storage.GetConnection();
        await Eventually.HoldsAsync(() => connection.GetStateData(job).Name is not ("Enqueued" or "Processing"));

        server.Admin.Create("name = 'outside'\nworkers = true" + Mock("mock", $"log={planted}") + Seat("random", "random"));
        await server.Admin.RunAsync(
            "name = 'inside'\nworkers = true" + Seat("a", "random") + Seat("b", "baseline", "visits = 1")
        );
        Assert.Equal(["inside", "inside"], server.Admin.AllGames().Select(game => game.Tournament));
        Assert.False(Path.Exists(planted));
        Assert.Single(Directory.GetFiles(_home.In("plain/fetched")));
    }

    [Fact]
    public async Task A_late_second_result_is_dropped()
    {
        await using var arena = await TestArena.StartAsync();
        var dispatcher = arena.Get<WorkerDispatcher>();
        var random = new Engines.Definitions.EngineSpec("random", Engines.Definitions.EngineKind.Random);
        var playing = dispatcher.PlayAsync(new(Tables.Order, random, random, null), _ => null!, _ => { }, _ => { }, CancellationToken.None);
        var monitor = arena.Get<JobQueue>().Storage.GetMonitoringApi();
        string queue = GameQueues.For([]);
        await Eventually.HoldsAsync(() => monitor.EnqueuedCount(queue) == 1);

        string ticket = (string)monitor.EnqueuedJobs(queue, 0, 1)[0].Value.Job.Args[0];
        var result = new ReportedResult(
            RandomGames.Sgf(1, 1),
            EndReason.Counted,
            Storage.Games.Side.Imported,
            Storage.Games.Side.Imported,
            new Dictionary<int, MoveInsight>(),
            []
        );
        var broker = arena.Get<JobBroker>();
        bool Report(string worker) =>
            broker.Report(
                ticket,
                Tournaments.Configuration.StoredJson.Write(new GameReport(worker, result, "", ""))
            );
        Assert.Equal((true, false), (Report("first"), Report("late")));
        Assert.Equal("first", (await playing).Worker);
        Assert.Null(broker.Claim(ticket));
    }
}
