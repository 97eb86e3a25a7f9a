using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using RetrievalGoArena.Cli.Commands;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Storage;
using RetrievalGoArena.V1;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class OneRatingTests
{
    private const string Imported =
        "(;SZ[9]PB[Ann]PW[Bo]RE[B+R]DT[1990-01-01];B[cc])(;SZ[9]PB[Bo]PW[Ann]RE[B+R]DT[1991-01-01];B[dd])"
        + "(;SZ[9]PB[Ann]PW[baseline]RE[B+R]DT[1992-01-01];B[ee])";

    [Fact]
    public async Task After_the_demo_a_ladder_a_match_and_an_import_every_place_shows_one_rating()
    {
        await using var arena = await TestArena.StartAsync(new() { HouseLadder = true, WebPort = 0 });
        Task<string> CommandAsync(params string[] arguments) => arena.Files.OutputAsync([.. arguments, "--data", "data"]);
        await arena.Admin.RunAsync(SmallDemo());
        string token = arena.Admin.AddBot("bot");
        var told = await PlayOnLadderAsync(arena, token);
        await CommandAsync("match", "baseline visits=2", "reference level=12", "--names", "baseline,twelve", "--games", "4");
        await CommandAsync("match", "baseline visits=2", "random", "--names", "baseline,random", "--games", "2", "--size", "7");
        await arena.Admin.ImportAsync(Imported);

        var rows = JsonElement.Parse(await CommandAsync("ratings", "--json")).EnumerateArray().ToList();
        var history = JsonElement.Parse(await CommandAsync("ratings", "--history", "--json")).EnumerateArray().ToList();
        string printed = await CommandAsync("ratings", "--all-versions");
        using var web = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(arena.Server.WebAddress!) };
        var listed = arena.Admin.Ratings.ListRatings(new()).Ratings;
        Assert.Equal(listed.Select(rating => (rating.Name, rating.Elo)), rows.Select(row => (Text(row, "name"), Elo(row))));
        foreach (var rating in listed)
        {
            string figure = $" +(o(n|ff)line +)?([≥≤≈] )?{(int)Math.Round(rating.Elo)} ";
            string shown = Regex.Escape(rating.Name) + figure;
            Assert.Matches(shown, printed);
            Assert.Matches(shown, await PageAsync(web, $"/ratings?size={rating.Size}&versions=all"));
            Assert.Matches($"{rating.Size}×{rating.Size}{figure}", await PageAsync(web, $"/engine?name={rating.Engine}"));
            foreach (var tournament in arena.Get<ArenaStore>().Tournaments)
            {
                var own = arena.Admin.Ratings.ListRatings(new() { Scope = new() { Tournament = tournament.Name } }).Ratings;
                if (own.Any(row => (row.Engine, row.Version) == (rating.Engine, rating.Version)))
                    Assert.Matches($@"{rating.Engine}(@\d+)?{figure}", await PageAsync(web, $"/tournaments/{tournament.Id}"));
            }

            if (!rating.Imported && rating.Engine != "retrieval")
                Assert.Equal(rating.Elo, Elo(history.Last(point => Text(point, "name") == rating.Name)), 0.11);
        }

        Assert.Equal(("fixed", 9), (told.Scale, told.Size));
        Assert.All(listed.Where(rating => rating is { Size: 9, Imported: false }), rating => Assert.Equal("fixed", rating.Scale));
        Assert.Equal(3, listed.Select(rating => rating.Group).Distinct().Count());

        // The demo's baseline is an earlier version, and the imported one is someone else.
        string newest = await PageAsync(web, "/ratings");
        Assert.DoesNotContain("baseline@1 ", newest);
        Assert.Matches("on the fixed scale.*baseline@2 .*Imported players.*baseline@4 ", newest);
        Assert.Matches("bot +o(n|ff)line", newest);
        Assert.Contains("Games played in all", newest);
    }

    [Fact]
    public async Task An_engine_has_a_rating_for_each_size_and_keeps_one_row_for_scripts()
    {
        await using var arena = await TestArena.StartAsync();
        string engines = Seat("mine", "random") + Seat("first", "reference", "level = 1");
        await arena.Admin.RunAsync("name = 'small'\nsize = 7" + engines);
        await arena.Admin.RunAsync("name = 'usual'\ngames_per_pair = 4" + engines);
        List<Rating> Listed(RatingScope scope) => [.. arena.Admin.Ratings.ListRatings(new() { Scope = scope }).Ratings.Where(row => row.Name == "mine")];

        var bySize = Listed(new() { BySize = true }).ToDictionary(rating => rating.Size);
        Assert.Equal((2, 4), (bySize[7].Games, bySize[9].Games));
        Assert.NotEqual(bySize[7].Group, bySize[9].Group);
        Assert.Equal(bySize[7].Elo, Assert.Single(Listed(new() { Size = 7 })).Elo);
        var single = Assert.Single(Listed(new()));
        Assert.Equal((9, bySize[9].Elo, 6), (single.Size, single.Elo, single.Games));
        Assert.All(Listed(new() { BySize = true, Anchor = "mine", AnchorElo = 50 }), row => Assert.Equal((50, "anchor", true), (row.Elo, row.Scale, row.Given)));
    }

    [Fact]
    public async Task Elo_is_drawn_over_time_only_after_a_second_round()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        using var web = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(arena.Server.WebAddress!) };
        string engines = Seat("one", "random") + Seat("other", "random");
        await arena.Admin.RunAsync("name = 'once'" + engines);
        await arena.Admin.RunAsync("name = 'twice'\nrounds = 2" + engines);
        Assert.Contains("once more rounds have been played", await PageAsync(web, "/ratings?tournament=once"));
        Assert.Contains("Games played in all", await PageAsync(web, "/ratings?tournament=twice"));
    }

    [Fact]
    public async Task A_stored_house_ladder_moves_to_the_fixed_scale()
    {
        await using var arena = await TestArena.StartAsync();
        string settings = "name = 'ladder'\nformat = 'ladder'\nhouse_games = false\nanchor = 'baseline'\nanchor_elo = 2500";
        string others = Seat("uct", "uct", "visits = 1") + Seat("baseline", "baseline", "visits = 1") + Seat("retrieval", "retrieval", "visits = 1");
        arena.Admin.Create(settings + Seat("random", "random") + others);
        string token = arena.Admin.AddBot("bot");
        await arena.Client(token).PlayAsync(_ => "resign", new BotOptions { Log = _ => { }, Games = 8 }).WaitAsync(TimeSpan.FromMinutes(2));
        arena.Admin.Tournaments.PauseTournament(new() { Name = "ladder", Now = true });

        // This is the fingerprint that release 0.1.0 stored for its ladder's baseline.
        var players = arena.Get<ArenaStore>().Players;
        players.Save(players.Single(player => player.Name == "baseline") with { Fingerprint = new("e473b2095496480e", "baseline, visits 200") });
        int games = arena.Admin.AllGames().Count;
        await arena.RestartAsync();

        var ratings = arena.Admin.Ratings.ListRatings(new() { Scope = new() { Tournament = "ladder" } }).Ratings;
        Assert.All(ratings, rating => Assert.Equal(("fixed", rating.Name == "baseline"), (rating.Scale, rating.Given)));
        Assert.Equal(games, arena.Admin.AllGames().Count);
        var ladder = arena.Admin.Tournaments.ResumeTournament(new() { Name = "ladder" }).Tournament;
        Assert.Equal(References.Names.Prepend("retrieval"), ladder.Engines);
        Assert.Equal("fixed", (await PlayOnLadderAsync(arena, token)).Scale);
    }

    /// <summary>The demo's own file with tiny budgets, since the whole of it takes minutes.</summary>
    private static string SmallDemo() =>
        Regex.Replace(DemoCommand.Settings("demo"), @"visits = \d+", "visits = 3")
            .Replace("rounds = 3", "rounds = 2")
            .Replace("learning = { analysis_positions = 1 }", "learning = { analysis_positions = 0 }")
            .Replace("""{ name = "gnugo", kind = "gnugo", level = 1 },""", "");

    /// <summary>Resigns until it has met a reference, and returns the rating that it is told, which must be the listed one.</summary>
    private static async Task<Rating> PlayOnLadderAsync(TestArena arena, string token)
    {
        using var bot = await RawBot.ConnectAsync(arena, token);
        while (true)
        {
            await bot.AnswerAsync((await bot.RequestAsync()).RequestId, "resign");
            var end = await bot.NextAsync(message => message.GameEnd);
            if (arena.Admin.AllGames("ladder")[^1] is var game && !References.Names.Intersect([game.Black, game.White]).Any())
                continue;
            Assert.Equal(arena.Admin.Ratings.ListRatings(new()).Ratings.Single(rating => rating.Name == "bot").Elo, end.Rating.Elo);
            arena.Admin.Tournaments.PauseTournament(new() { Name = "ladder", Now = true });
            return end.Rating;
        }
    }

    /// <summary>A page's words, once no figure on it is still being worked out.</summary>
    private static async Task<string> PageAsync(HttpClient web, string path)
    {
        for (int attempt = 0; ; attempt++)
        {
            string page = await web.GetStringAsync(path);
            if (!page.Contains("data-pending") || attempt == 100)
                return WebUtility.HtmlDecode(Regex.Replace(page, @"(<[^>]*>|\s)+", " "));
            await Task.Delay(200);
        }
    }

    private static string Text(JsonElement row, string key) => row.GetProperty(key).GetString()!;

    private static double Elo(JsonElement row) => row.GetProperty("elo").GetDouble();
}
