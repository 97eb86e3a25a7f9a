namespace RetrievalGoArena.Benchmarks;

/// <summary>How long each page takes on a data folder that already holds many games. It adds one short tournament, for the agent's pages.</summary>
internal static class PageTimes
{
    public static async Task RunAsync(string data)
    {
        using var server = await ServedArena.StartAsync(data);
        await server.Admin.RunAsync(
            "name = 'page times'" + Seat("retrieval", "retrieval", "visits = 8") + Seat("baseline", "baseline", "visits = 8")
        );
        var tournaments = server.Admin.Tournaments.ListTournaments(new()).Tournaments.Reverse().Index().ToList();
        var (largest, own) = (tournaments.MaxBy(entry => entry.Item.GamesPlayed), server.Admin.AllGames("page times")[0].Id);
        string busiest = Uri.EscapeDataString(
            server.Admin.Ratings.ListRatings(new() { PageSize = 1000 }).Ratings.MaxBy(rating => rating.Games)!.Engine
        );
        Console.WriteLine(
            $"{tournaments.Sum(entry => entry.Item.GamesPlayed):N0} games\n{"page",-44} {"first",6} {"median",6} {"worst",6} {"CPU",6} (ms, of 20 after the first)"
        );
        string[] pages =
        [
            "/",
            "/tournaments",
            $"/tournaments/{largest.Index + 1}",
            $"/tournaments/{tournaments.Count}",
            $"/tournaments/{tournaments.Count}/rounds/1",
            "/ratings",
            $"/engine?name={busiest}",
            "/games",
            "/games?from=1000",
            "/games?outcome=fault",
            $"/games?engine={busiest}",
            "/games/1",
            $"/games/{own}",
            $"/games/{own}/why/5",
            "/memory",
            "/memory?moves=E5+C3",
            "/memory?size=19&moves=Q16",
            "/review",
            "/review/set-up",
            "/games/1?move=4&try=A1",
            "/join",
            "/play",
            "/admin",
            "/metrics",
        ];
        using var browser = Measure.Browser(server.Web);
        foreach (string page in pages)
        {
            double first = await Measure.SecondsAsync(() => browser.GetStringAsync(page));
            double complete = await Measure.SecondsAsync(() =>
                Eventually.HoldsAsync(() => !browser.GetStringAsync(page).GetAwaiter().GetResult().Contains("data-pending"))
            );
            double before = Measure.ProcessorSeconds(server.Program);
            var later = await Measure.RepeatAsync(20, () => browser.GetStringAsync(page));
            double work = (Measure.ProcessorSeconds(server.Program) - before) / later.Count;
            Console.WriteLine(
                $"{page,-44} {1000 * first,6:F0} {1000 * later.Percentile(0.5),6:F0} {1000 * later.Max(),6:F0} {1000 * work,6:F0}{(complete > 0.3 ? $"  (all its figures after {complete:F1} s)" : "")}"
            );
        }
    }
}
