using System.Net;
using static RetrievalGoArena.Benchmarks.PageVisits;

namespace RetrievalGoArena.Benchmarks;

/// <summary>The limits on people at the pages.</summary>
internal static class PageLimits
{
    public static async Task TryAsync(StatedLimits limits)
    {
        string web = limits.Server.Web;
        await limits.TryAsync("spectators", "1000 watch, and 10 are turned away", async () =>
        {
            HttpClient[] browsers = [Visitor(web, 4), Visitor(web, 5), Visitor(web, 6)];
            var feeds = new List<HttpResponseMessage>();
            while (feeds.Count < 1010)
                feeds.Add(await browsers[feeds.Count % browsers.Length].GetAsync("/live", HttpCompletionOption.ResponseHeadersRead));
            feeds.ForEach(feed => feed.Dispose());
            Array.ForEach(browsers, browser => browser.Dispose());
            return $"{feeds.Count(feed => feed.IsSuccessStatusCode)} watch, and {feeds.Count(feed => feed.StatusCode == HttpStatusCode.ServiceUnavailable)} are turned away";
        });
        await limits.TryAsync("an upload", "Uploads take up to 100 MB", async () =>
        {
            using var admin = Visitor(web, 2);
            await PostAsync(
                admin,
                "/admin",
                "/sign-in",
                ("token", await File.ReadAllTextAsync(limits.Home.In("data/admin.token")))
            );
            admin.DefaultRequestHeaders.ExpectContinue = true;
            using var form = new MultipartFormDataContent { { new ByteArrayContent(new byte[101 << 20]), "files", "games.sgf" } };
            return await (await admin.PostAsync("/admin/upload", form)).Content.ReadAsStringAsync();
        });
        await limits.TryAsync("signing in", "Too many tries", async () =>
        {
            using var guesser = Visitor(web, 3);
            for (int guess = 0; guess < 10; guess++)
                await PostAsync(guesser, "/admin", "/sign-in", ("token", "wrong"));
            return await PostAsync(guesser, "/admin", "/sign-in", ("token", "wrong"));
        });

        var players = Enumerable.Range(10, 15).Select(number => Visitor(web, number)).ToList();
        var begun = new List<string>();
        async Task<string> BeginAsync(int player, int times = 1)
        {
            while (times-- > 0)
                begun.Add(await PostAsync(players[player], "/play", "/play", ("engine", "retrieval"), ("colour", "black")));
            return begun[^1];
        }

        await limits.TryAsync("browser games for one address", "NotFound, OK", async () =>
        {
            await BeginAsync(0, times: 4);
            return $"{(await players[0].GetAsync(begun[0])).StatusCode}, {(await players[0].GetAsync(begun[1])).StatusCode}";
        });
        await limits.TryAsync("browser games at once", "is full", async () =>
        {
            await BeginAsync(1, times: 3);
            Measure.Require(
                (await BeginAsync(2, times: 2)).StartsWith("/play/", StringComparison.Ordinal),
                "the eighth game begins"
            );
            return await BeginAsync(3);
        });
        await Task.Delay(TimeSpan.FromMinutes(15.1));
        await limits.TryAsync("idle browser games", "/play/", () => BeginAsync(3));
        await limits.TryAsync("browser games a day for one address", "One address may begin 20", () => BeginAsync(3, times: 20));
        await limits.TryAsync("browser games a day", "200 began", async () =>
        {
            // Each resigns its games, so that the next finds a free place.
            for (int player = 3; player < players.Count; player++)
            {
                for (int game = 0; game < 20; game++)
                    await BeginAsync(player);
                foreach (string game in begun.Where(answer => answer.StartsWith("/play/", StringComparison.Ordinal)).TakeLast(3))
                    await PostAsync(players[player], "/play", game, ("turn", "0"), ("move", "resign"));
            }

            return $"{begun.Count(answer => answer.StartsWith("/play/", StringComparison.Ordinal))} began";
        });
        players.ForEach(player => player.Dispose());
    }
}
