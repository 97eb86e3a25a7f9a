using RetrievalGoArena.Client;
using RetrievalGoArena.Server.Games;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class RemotePlayTests
{
    private static readonly BotOptions Quiet = new() { Log = _ => { } };

    [Fact]
    public async Task A_bot_that_connects_gets_rated_games_on_the_house_ladder()
    {
        await using var arena = await TestArena.StartAsync(new() { HouseLadder = true });
        await arena
            .Client(arena.Admin.AddBot("newcomer"))
            .PlayAsync(_ => "resign", Quiet with { Games = 4, Version = "0.1" })
            .WaitAsync(TimeSpan.FromMinutes(2));
        Assert.All(arena.Admin.AllGames("ladder"), game => Assert.Contains("newcomer", new[] { game.Black, game.White }));
        Assert.InRange(arena.Admin.Ratings.ListRatings(new()).Ratings.Single(rating => rating.Name == "newcomer").Losses, 4, 5);
    }

    [Fact]
    public async Task A_client_comes_back_by_itself_after_a_server_restart()
    {
        await using var arena = await TestArena.StartAsync(new() { ResumesWork = true });
        var (asked, restarted) = (new TaskCompletionSource(), new TaskCompletionSource());
        var playing = arena
            .Client(arena.Admin.AddBot("bot"))
            .PlayAsync(
                async (_, _) =>
                {
                    asked.TrySetResult();
                    await restarted.Task;
                    return new()
                    {
                        Move = "pass",
                        WinRate = 0.25,
                        Visits = 9,
                    };
                },
                Quiet with
                {
                    Games = 2,
                }
            );
        arena.Admin.Create("name = 't'" + Seat("bot", "remote") + Mock("other"));
        await asked.Task;
        await arena.RestartAsync();
        restarted.SetResult();
        await playing.WaitAsync(TimeSpan.FromMinutes(2));
        Assert.Equal([(1, "counted"), (2, "counted")], arena.Admin.AllGames().Select(game => (game.Number, game.Reason)));
        Assert.Contains("SBKV[25]VISITS[9]", arena.Admin.Games.GetGame(new() { Id = 1 }).Sgf);
    }

    [Theory]
    [InlineData("random")]
    [InlineData("retrieval")]
    public async Task An_absent_bot_holds_up_nobody_and_catches_up_when_it_comes(string kind)
    {
        await using var arena = await TestArena.StartAsync();
        string token = arena.Admin.AddBot("late");
        arena.Admin.Create(
            "name = 't'\nrounds = 3\nreconnect_grace = 0\nmove_limit = 6"
                + Seat("late", "remote")
                + Seat("a", kind, kind == "random" ? "" : "visits = 2")
                + Seat("b", "random")
        );
        await Eventually.HoldsAsync(() => arena.Admin.AllGames().Count == 6);
        var playing = arena.Client(token).PlayAsync(_ => "pass", Quiet with { Games = 12 });
        var stopped = (await arena.Admin.WatchAsync("t"))[^1].Stopped;
        Assert.Equal(("finished", 18), (stopped.State, stopped.GamesPlayed));
        await playing;
    }

    [Fact]
    public async Task A_bot_gets_only_its_sizes_and_no_more_games_than_it_asked_for()
    {
        await using var arena = await TestArena.StartAsync();
        var bot = await RawBot.ConnectAsync(arena, arena.Admin.AddBot("bot"), new() { MaxGames = 2, BoardSizes = { 7 } });
        string seats = Seat("bot", "remote") + Seat("other", "random");
        Assert.Equal(0, (await arena.Admin.RunAsync("name = 'nine'\nbot_wait = 0" + seats))[^1].Stopped.GamesPlayed);
        arena.Admin.Create("name = 'seven'\nsize = 7\ngames_per_pair = 6\nconcurrency = 6" + seats);
        var (first, second) = (await bot.RequestAsync(), await bot.RequestAsync());
        Assert.Equal((7, 2), (first.Game.Size, arena.Get<LiveGames>().Count));
        Assert.NotEqual(first.Game.Key, second.Game.Key);
    }

    [Fact]
    public async Task A_mistake_in_the_bots_own_function_ends_its_play()
    {
        await using var arena = await TestArena.StartAsync(new() { HouseLadder = true });
        await Assert.ThrowsAsync<DivideByZeroException>(() =>
            arena.Client(arena.Admin.AddBot("bot")).PlayAsync(_ => throw new DivideByZeroException(), Quiet)
        );
    }

    /// <summary>Several bots, since one that could hang on a refused connection would do so only by chance.</summary>
    [SkippableFact]
    public async Task Python_bots_come_back_after_the_arena_has_refused_their_connections()
    {
        string client = Path.Combine(Outside.Repository, "clients/python");
        string[] command = [.. await Outside.PythonWithGrpcAsync(), Path.Combine(client, "example_bot.py")];
        await using var arena = await TestArena.StartAsync();
        Dictionary<string, string> SettingsOf(int number) =>
            new()
            {
                ["ARENA_SERVER"] = arena.Server.GrpcAddress!,
                ["ARENA_TOKEN"] = arena.Admin.AddBot($"bot{number}"),
                ["PYTHONPATH"] = Path.Combine(client, "src"),
            };
        var bots = Enumerable.Range(1, 6).Select(number => arena.Keep(new RunningProgram(command, SettingsOf(number)))).ToList();
        foreach (var bot in bots)
            await bot.UntilAsync("Connected as");
        await arena.RestartAsync(whileDown: () => Task.Delay(TimeSpan.FromSeconds(2)));
        await Eventually.HoldsAsync(() => bots.TrueForAll(bot => bot.Errors.AsSpan().Count("Connected as") == 2));
    }

    [SkippableFact]
    public async Task The_three_example_bots_and_a_bridged_GNU_Go_play_a_round_robin()
    {
        string gnugo = Outside.Program("gnugo"),
            node = Outside.Program("node"),
            clients = Path.Combine(Outside.Repository, "clients");
        string[] python = await Outside.PythonWithGrpcAsync();
        Outside.Need(
            File.Exists(Path.Combine(clients, "node/dist/index.js")),
            "the Node client, built with 'npm ci' and 'npm run build' in clients/node"
        );
        await using var arena = await TestArena.StartAsync();
        var bots = new Dictionary<string, string[]>
        {
            ["dotnet"] =
            [
                RunningProgram.Built($"../../ExampleBot/{new DirectoryInfo(AppContext.BaseDirectory).Name}/ExampleBot"),
            ],
            ["python"] = [.. python, Path.Combine(clients, "python/example_bot.py")],
            ["node"] = [node, Path.Combine(clients, "node/example-bot.js")],
            ["gnugo"] =
            [
                RunningProgram.Built("arena"),
                "connect",
                "--",
                gnugo,
                "--mode",
                "gtp",
                "--level",
                "1",
                "--chinese-rules",
                "--positional-superko",
            ],
        };
        var running = bots.Select(bot =>
                arena.Keep(
                    new RunningProgram(
                        bot.Value,
                        new Dictionary<string, string>
                        {
                            ["ARENA_SERVER"] = arena.Server.GrpcAddress!,
                            ["ARENA_TOKEN_FILE"] = arena.Files.Write(bot.Key, arena.Admin.AddBot(bot.Key) + "\r\n"),
                            ["PYTHONPATH"] = Path.Combine(clients, "python/src"),
                        }
                    )
                )
            )
            .ToList();

        // Each must also find its way back after a restart.
        foreach (var bot in running)
            await bot.UntilAsync("Connected as");
        await arena.RestartAsync();
        await arena.Admin.RunAsync(
            "name = 'all'\nconcurrency = 2\nbot_wait = 60"
                + string.Concat(bots.Keys.Select(name => Seat(name, "remote")))
                + Seat("random", "random")
        );
        var games = arena.Admin.AllGames();
        string printed = string.Concat(bots.Keys.Zip(running, (name, bot) => $"\n{name}:\n{bot.Output}{bot.Errors}"));
        Assert.True(games.Count == 20, $"Only {games.Count} of 20 games were played. The bots printed:{printed}");
        Assert.All(games, game => Assert.Contains(game.Reason, PlayedOut));

        // The other bots' moves have no seed, so one upset is allowed.
        Assert.InRange(arena.Admin.Ratings.ListRatings(new()).Ratings.Single(rating => rating.Name == "gnugo").Wins, 7, 8);
    }
}
