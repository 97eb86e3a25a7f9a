namespace RetrievalGoArena.Benchmarks;

/// <summary>Restarts PostgreSQL or kills the only worker at random moments, among games so short that jobs are always changing state.</summary>
internal static class Outages
{
    private const int GamesInRound = 8;

    public static async Task RunAsync(Scratch home, int count)
    {
        await using var postgres = await Postgres.StartAsync();
        using var server = await ServedArena.StartAsync(home.In("data"), postgres.Connection);
        Task<RunningProgram> StartWorkerAsync() =>
            server.StartWorkerAsync(home.In("data"), postgres.Connection, home.In("worker"), "--slots", "2");
        int Played() => server.Admin.Tournaments.GetTournament(new() { Name = "t" }).Tournament.GamesPlayed;

        // A round waits for all of its games, so one stuck job stops play.
        Task TwoMoreRoundsAsync()
        {
            int wanted = Played() + (2 * GamesInRound);
            return Eventually.HoldsAsync(() => Played() >= wanted);
        }

        var (random, stalls, worker) = (new Random(1), new List<double>(), await StartWorkerAsync());
        try
        {
            server.Admin.Create(
                $"name = 't'\nworkers = true\nrounds = 100000\ngames_per_pair = {GamesInRound}\nconcurrency = 4\nmove_limit = 12"
                    + Seat("learner", "retrieval", "visits = 2")
                    + Seat("random", "random")
            );
            await TwoMoreRoundsAsync();
            for (int outage = 0; outage < count; outage++)
            {
                await Task.Delay(random.Next(500));
                if (outage % 2 == 0)
                {
                    await postgres.ControlAsync("stop");
                    await Task.Delay(random.Next(2000));
                    await postgres.ControlAsync("start");
                }
                else
                {
                    worker.Kill();
                    worker.Dispose();
                    worker = await StartWorkerAsync();
                }

                stalls.Add(await Measure.SecondsAsync(TwoMoreRoundsAsync));
            }
        }
        finally
        {
            worker.Dispose();
        }

        var numbers = server.Admin.AllGames().ConvertAll(game => game.Number);
        Measure.Require(numbers.Distinct().Count() == numbers.Count, "no game was stored twice");
        Console.WriteLine(
            $"{count} outages in {numbers.Count} games. Two more rounds took {stalls.Order().ElementAt(count / 2):F0} seconds at the median, and {stalls.Max():F0} at worst."
        );
    }
}
