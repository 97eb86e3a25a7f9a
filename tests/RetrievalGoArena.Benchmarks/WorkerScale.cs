namespace RetrievalGoArena.Benchmarks;

/// <summary>Games a minute with one worker and with eight, between engines that sleep for 2.4 seconds a game.</summary>
internal static class WorkerScale
{
    private const int GamesEach = 8;

    public static async Task RunAsync(Scratch home)
    {
        await using var postgres = await Postgres.StartAsync();
        using var server = await ServedArena.StartAsync(home.In("data"), postgres.Connection);
        string engines = Mock("a", "think=200") + Mock("b", "think=200"),
            file = home.Write("engines.toml", engines);
        var (workers, rates) = (new List<RunningProgram>(), new List<double>());
        foreach (int count in new[] { 1, 8 })
        {
            while (workers.Count < count)
                workers.Add(
                    await server.StartWorkerAsync(
                        home.In("data"),
                        postgres.Connection,
                        home.In($"worker{workers.Count}"),
                        "--slots",
                        "1",
                        "--engines",
                        file
                    )
                );
            Task PlayAsync(string name, int games) =>
                server.Admin.RunAsync(
                    $"name = '{name} {count}'\nworkers = true\nconcurrency = {2 * count}\ngames_per_pair = {games}" + engines
                );
            await PlayAsync("warm-up", 2 * count);
            rates.Add(60 * GamesEach * count / await Measure.SecondsAsync(() => PlayAsync("timed", GamesEach * count)));
            Measure.Require(server.Admin.AllGames($"timed {count}").Count == GamesEach * count, "every game was stored once");
        }

        Console.WriteLine($"1 worker: {rates[0]:F1} games a minute\n8 workers: {rates[1]:F1}\nratio: {rates[1] / rates[0]:F2}");
        await Task.WhenAll(workers.Select(worker => worker.StopAsync()));
        workers.ForEach(worker => worker.Dispose());
    }
}
