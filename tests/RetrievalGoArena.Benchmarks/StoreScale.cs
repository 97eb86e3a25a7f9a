using RetrievalGoArena.Storage;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Benchmarks;

/// <summary>What storing a game, listing a page and starting cost with 44,000 games stored, and with ten times as many.</summary>
internal static class StoreScale
{
    public static async Task RunAsync(Scratch home)
    {
        var (small, large) = (await MeasureAsync(home, 44_000), await MeasureAsync(home, 440_000));
        Console.WriteLine($"{"",-28} {"44,000",9} {"440,000",9} {"ratio",6}");
        foreach (var ((name, few), (_, many)) in small.Zip(large))
            Console.WriteLine($"{name,-28} {few,9:F2} {many,9:F2} {many / few,6:F2}");
    }

    private static async Task<(string, double)[]> MeasureAsync(Scratch home, int count)
    {
        string data = home.In($"{count}");
        var lines = Enumerable.Range(0, 1000).Select(seed => RandomGames.One(seed, moves: 70)).ToList();
        Go.Games.GameRecord Game(int number) =>
            lines[number % lines.Count] with
            {
                Black = $"p{number % 199}",
                White = $"q{number % 211}",
                Properties = [new("GN", $"{number}")],
            };
        File.WriteAllLines(home.In("games.sgf"), Enumerable.Range(0, count).Select(number => SgfWriter.Write(Game(number))));

        double importSeconds,
            importMegabytes;
        using (var importer = await ServedArena.StartAsync(data))
        {
            importSeconds = await Measure.SecondsAsync(() =>
                RunningProgram.RunAsync([RunningProgram.Built("arena"), "games", "import", home.In("games.sgf"), "--data", data])
            );
            importMegabytes = Process.GetProcessById(importer.Program.Id).PeakWorkingSet64 / 1e6;
            await importer.Program.StopAsync();
        }

        var starts = await Measure.RepeatAsync(5, async () => (await ServedArena.StartAsync(data)).Dispose());
        List<double> pages,
            stores;
        using (var server = await ServedArena.StartAsync(data))
        {
            server.Admin.Ratings.ListRatings(new());
            pages = await Measure.RepeatAsync(500, () =>
                server.Admin.Games.ListGamesAsync(new() { PageToken = $"{Random.Shared.Next(1, count - 100)}" }).ResponseAsync
            );
        }

        using (var store = new ArenaStore(new DataFolder(data)))
        {
            Measure.Require(store.Games.Rows.Count == count, "every game was imported");
            int number = count;
            stores = await Measure.RepeatAsync(500, () =>
                Task.FromResult(
                    store.Games.Add([new NewGame(Game(++number), 1, Side.Imported, Side.Imported) { Number = number }])
                )
            );
        }

        return
        [
            ("storing a game, ms", 1000 * stores.Percentile(0.5)),
            ("listing 100 games, ms", 1000 * pages.Percentile(0.5)),
            ("starting the server, s", starts.Percentile(0.5)),
            ("import, s", importSeconds),
            ("import's peak memory, MB", importMegabytes),
            ("database, MB", new FileInfo(Path.Combine(data, DataFolder.DatabaseName)).Length / 1e6),
        ];
    }
}
