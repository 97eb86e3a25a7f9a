namespace RetrievalGoArena.Benchmarks;

/// <summary>The same seeded tournament, which fills two cores, without spectators and with a hundred, by turns.</summary>
internal static class Spectators
{
    private const int Count = 100;

    public static async Task RunAsync(Scratch home)
    {
        var (alone, watched) = (new List<double>(), new List<double>());
        for (int run = 0; run < 6; run++)
            (run % 2 == 0 ? alone : watched).Add(await TimeAsync(home.In($"{run}"), run % 2 == 0 ? 0 : Count));
        Console.WriteLine(
            $"alone {alone.Percentile(0.5):F1} s, with {Count} spectators {watched.Percentile(0.5):F1} s (medians of 3): ratio {watched.Percentile(0.5) / alone.Percentile(0.5):F3}"
        );
    }

    private static async Task<double> TimeAsync(string data, int spectators)
    {
        using var server = await ServedArena.StartAsync(data);
        using var browser = Measure.Browser(server.Web);
        using var stop = new CancellationTokenSource();
        string Tournament(string name, int games) =>
            $"name = '{name}'\nconcurrency = 2\ngames_per_pair = {games}" + Seat("a", "baseline") + Seat("b", "baseline");
        await server.Admin.RunAsync(Tournament("warm-up", 2));
        foreach (string page in new[] { "/", "/tournaments/1" })
            await browser.GetStringAsync(page);

        server.Admin.Create(Tournament("timed", 16));
        var watching = Task.WhenAll(
            Enumerable
                .Range(0, spectators)
                .Select(async number =>
                    await (
                        await browser.GetStreamAsync(number % 2 == 0 ? "/live" : "/tournaments/2/live", stop.Token)
                    ).CopyToAsync(Stream.Null, stop.Token)
                )
        );
        double seconds = await Measure.SecondsAsync(() => server.Admin.WatchAsync("timed"));
        Measure.Require(spectators == 0 || !watching.IsCompleted, "the spectators stayed to the end");
        await stop.CancelAsync();
        await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return seconds;
    }
}
