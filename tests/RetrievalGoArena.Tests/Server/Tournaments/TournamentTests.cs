using Grpc.Core;
using RetrievalGoArena.Server.Games;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class TournamentTests
{
    private static readonly string Randoms = Seat("a", "random") + Seat("b", "random");

    [Fact]
    public async Task Each_announced_game_is_already_stored_and_the_export_reads_back()
    {
        await using var arena = await TestArena.StartAsync();
        arena.Admin.Create("name = 'rr'\nrounds = 2\nconcurrency = 3\nsize = 7\nhandicap = 2" + Randoms + Mock("c", "stones=0"));
        using var watch = arena.Client().Tournaments.WatchTournament(new() { Name = "rr" });
        await foreach (var message in watch.ResponseStream.ReadAllAsync())
            if (message.Game is { } game)
                Assert.Equal(game, arena.Admin.Games.GetGame(new() { Id = game.Id }).Game);
        Assert.Equal(Enumerable.Range(1, 12), arena.Admin.AllGames("rr").Select(game => game.Number).Order());

        static async Task<string> ExportAsync(TestArena from) =>
            string.Concat(
                await from.Admin.Games.ExportGames(new()).ResponseStream.ReadAllAsync().Select(piece => piece.Sgf).ToListAsync()
            );
        string exported = await ExportAsync(arena);
        await using var other = await TestArena.StartAsync();
        Assert.Equal(
            (12, 12),
            ((await other.Admin.ImportAsync(exported))[^1].Stored, (await arena.Admin.ImportAsync(exported))[^1].Repeats)
        );
        Assert.Equal(exported, await ExportAsync(other));
        static IEnumerable<V1.Rating> RatingsIn(TestArena from) =>
            from.Admin.Ratings.ListRatings(new()).Ratings.Select(rating => new V1.Rating(rating) { Imported = false, LastGame = null });
        Assert.Equal(RatingsIn(arena), RatingsIn(other));
    }

    [Fact]
    public async Task A_fault_costs_one_game_and_the_engine_is_restarted()
    {
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.RunAsync(
            "name = 't'\ngames_per_pair = 4" + Mock("flaky", "fault=exit", $"once={arena.Files.In("marker")}") + Mock("sound")
        );
        Assert.Equal(["exit", "counted", "counted", "counted"], arena.Admin.AllGames().Select(game => game.Reason));
        Assert.Contains("out of cheese", arena.Admin.Games.GetGame(new() { Id = 1 }).Log);
    }

    [Fact]
    public async Task An_engine_that_never_starts_is_suspended_and_its_games_wait_for_it()
    {
        await using var arena = await TestArena.StartAsync();
        var events = await arena.Admin.RunAsync("name = 't'\nrounds = 2" + Randoms + Mock("broken", "fault=no-start"));
        Assert.Contains(events, message =>
            message.Notice.Contains("Suspended 'broken'") && message.Notice.Contains("cannot open weights.bin")
        );
        Assert.Equal(("paused", 4), (events[^1].Stopped.State, events[^1].Stopped.GamesPlayed));
        Assert.DoesNotContain(arena.Admin.Ratings.ListRatings(new()).Ratings, rating => rating.Name == "broken");

        var mended = await arena.Admin.RunAsync("name = 't'\nrounds = 2" + Randoms + Mock("broken", "stones=0"));
        Assert.Equal(("finished", 12), (mended[^1].Stopped.State, mended[^1].Stopped.GamesPlayed));
    }

    [Fact]
    public async Task A_game_that_the_arena_cannot_settle_is_void_and_replayed()
    {
        await using var arena = await TestArena.StartAsync();
        string judge = Mock("judge", "fault=no-start", $"once={arena.Files.In("marker")}")
            .Replace("[[engine]]", "[referee]", StringComparison.Ordinal);
        var events = await arena.Admin.RunAsync("name = 't'\nscoring = 'agreement'" + judge + Mock("a") + Mock("b"));
        Assert.Contains("Game 1 is void and will be played again", events[0].Notice);
        Assert.Equal([1, 2], arena.Admin.AllGames().Select(game => game.Number));
    }

    [Fact]
    public async Task A_changed_file_says_what_changed_and_a_changed_engine_is_rated_apart()
    {
        await using var arena = await TestArena.StartAsync();
        string weights = arena.Files.Write("weights", "one"),
            toml = "name = 't'\nrounds = 1" + Mock("mine", weights) + Mock("other");
        await arena.Admin.RunAsync(toml);
        async Task<string> RefusalAsync(string changed) =>
            (
                await TestArena.RefusedAsync(StatusCode.FailedPrecondition, () =>
                    arena.Admin.Tournaments.CreateTournamentAsync(new() { Toml = changed }).ResponseAsync
                )
            )
                .Status
                .Detail;
        Assert.Contains("komi was 7, now 6.5", await RefusalAsync("komi = 6.5\n" + toml));
        Assert.Contains("engine 'third' is new", await RefusalAsync(toml + Mock("third")));

        Assert.Equal(
            ["rounds was 1, now 2"],
            arena
                .Admin.Tournaments.CreateTournament(
                    new() { Toml = toml.Replace("rounds = 1", "rounds = 2", StringComparison.Ordinal) }
                )
                .Changes
        );
        await arena.Admin.WatchAsync("t");
        arena.Files.Write("weights", "another");
        Assert.Contains("engine 'mine': its program or weights changed", await RefusalAsync(toml));
        await arena.Admin.RunAsync(toml.Replace("'t'", "'u'", StringComparison.Ordinal));
        Assert.Equal(
            [("mine@1", 4), ("mine@2", 2), ("other", 6)],
            arena.Admin.Ratings.ListRatings(new()).Ratings.Select(rating => (rating.Name, rating.Games)).Order()
        );
    }

    [Fact]
    public async Task It_can_be_paused_resumed_extended_and_cancelled()
    {
        await using var arena = await TestArena.StartAsync();
        var tournaments = arena.Admin.Tournaments;
        arena.Admin.Create("name = 't'\nrounds = 3" + Mock("a", "think=60") + Mock("b", "think=60"));
        await Eventually.HoldsAsync(() => arena.Get<LiveGames>().Count > 0);
        var paused = tournaments.PauseTournament(new() { Name = "t" }).Tournament;
        Assert.Equal(("paused", 0), (paused.State, arena.Get<LiveGames>().Count));
        Assert.InRange(paused.GamesPlayed, 1, 5);

        tournaments.ResumeTournament(new() { Name = "t", AddRounds = 1 });
        Assert.Equal("finished", (await arena.Admin.WatchAsync("t"))[^1].Stopped.State);
        Assert.Equal(Enumerable.Range(1, 8), arena.Admin.AllGames().Select(game => game.Number));
        tournaments.ResumeTournament(new() { Name = "t", AddRounds = 1000 });
        Assert.Equal("cancelled", tournaments.CancelTournament(new() { Name = "t" }).Tournament.State);
        await TestArena.RefusedAsync(StatusCode.FailedPrecondition, () =>
            tournaments.ResumeTournamentAsync(new() { Name = "t" }).ResponseAsync
        );
    }

    [Fact]
    public async Task An_SPRT_stops_at_its_verdict()
    {
        await using var arena = await TestArena.StartAsync();
        var events = await arena.Admin.RunAsync(
            "name = 't'\nformat = 'match'\nconcurrency = 2\nsprt.elo1 = 200" + Mock("new", "stones=12") + Mock("old", "stones=2")
        );

        // Each pair of wins adds ln(0.76 / 0.5) = 0.42, and the bound is 2.94.
        Assert.Equal("h1", events[^1].Stopped.Sprt.Verdict);
        Assert.Equal([0, 0, 0, 0, 8], events[^1].Stopped.Sprt.Pairs);
    }

    [Fact]
    public async Task Repeated_games_are_flagged_and_warned_of()
    {
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.RunAsync("name = 't'\ngames_per_pair = 6" + Mock("a", "moves=A1") + Mock("b", "moves=C4"));
        Assert.Equal([false, false, true, true, true, true], arena.Admin.AllGames().Select(game => game.Repeat));
        Assert.StartsWith("4 of 6 games repeat", Assert.Single(arena.Admin.Ratings.ListRatings(new()).Warnings));
    }

    [Fact]
    public async Task Registered_engines_are_named_in_a_Swiss_with_an_anchor()
    {
        await using var arena = await TestArena.StartAsync();
        foreach (string name in new[] { "w", "x", "y", "z" })
            arena.Admin.Engines.RegisterEngine(
                new()
                {
                    Engine = new() { Name = name, Kind = "random" },
                }
            );
        await arena.Admin.RunAsync(
            "name = 't'\nformat = 'swiss'\nrounds = 3\nconcurrency = 2\nanchor = 'x'\nanchor_elo = 1000\nengine = [{name = 'w'}, {name = 'x'}, {name = 'y'}, {name = 'z'}]"
        );
        Assert.Equal(12, arena.Admin.AllGames().Select(game => (game.Black, game.White)).Distinct().Count());
        var scope = new V1.RatingScope { Tournament = "t" };
        Assert.Equal(
            1000,
            arena.Admin.Ratings.ListRatings(new() { Scope = scope }).Ratings.Single(rating => rating.Name == "x").Elo
        );
        Assert.Equal(
            [(1, 2), (2, 4), (3, 6)],
            arena
                .Admin.Ratings.ListRatingHistory(new() { Scope = scope })
                .Points.Where(point => point.Name == "w")
                .Select(point => (point.Round, point.Games))
        );
    }

    [Fact]
    public async Task Engines_join_and_leave_a_ladder_which_a_restarted_server_resumes()
    {
        await using var arena = await TestArena.StartAsync(new() { ResumesWork = true });
        string Ladder(string third) =>
            "name = 't'\nformat = 'ladder'" + Mock("a", "think=5") + Mock("b", "think=5") + Mock(third, "think=5");
        bool Plays(V1.Game game, string name) => game.Black == name || game.White == name;
        arena.Admin.Create(Ladder("leaver"));
        await Eventually.HoldsAsync(() => arena.Admin.AllGames().Exists(game => Plays(game, "leaver")));
        Assert.Equal(
            ["engine 'joiner' is new", "engine 'leaver' is gone"],
            arena.Admin.Tournaments.CreateTournament(new() { Toml = Ladder("joiner") }).Changes
        );
        await arena.RestartAsync();
        int before = arena.Admin.AllGames().Count;
        await Eventually.HoldsAsync(() => arena.Admin.AllGames().Skip(before).Count(game => Plays(game, "joiner")) >= 4);
        Assert.DoesNotContain(arena.Admin.AllGames().Skip(before), game => Plays(game, "leaver"));
        Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
    }

    [Theory]
    [InlineData(
        "kind = 'gtp'\ncommand = ['no-such-bot']",
        "line 6: engine 'x': the program 'no-such-bot' was not found: install it"
    )]
    [InlineData("kind = 'baseline'", "line 5: engine 'x': its model plays 7x7 to 19x19 only, not 5x5")]
    [InlineData("kind = 'remote'", "'arena engines add x --kind remote'")]
    public async Task An_engine_that_cannot_play_stops_the_tournament_before_any_game(string settings, string message)
    {
        await using var arena = await TestArena.StartAsync();
        var refusal = await TestArena.RefusedAsync(StatusCode.InvalidArgument, () =>
            arena.Admin.RunAsync($"name = 't'\nsize = 5\n[[engine]]\nname = 'x'\n{settings}" + Randoms)
        );
        Assert.Contains(message, refusal.Status.Detail);
        Assert.Empty(arena.Admin.Tournaments.ListTournaments(new()).Tournaments);
    }
}
