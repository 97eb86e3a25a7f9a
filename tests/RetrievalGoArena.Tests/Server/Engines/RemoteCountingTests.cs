using RetrievalGoArena.Client;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

/// <summary>The end of a remote bot's game.</summary>
public class RemoteCountingTests
{
    /// <summary>Black wins by 2 once the white stone at A9 is taken off.</summary>
    private const string Ending = "(;SZ[9]AB[ea:ei][ae:de][bb:bd][bf:bh]AW[fa:fi][ge:ie][hb:hd][hf:hh][aa])";

    private const string PythonBot = """
        from retrieval_go_arena import Arena
        Arena().play(lambda _: "pass", games=1, dead_stones=lambda position: ["A9"] if position.stone_at("A9") == "O" else None)
        """;

    [Fact]
    public async Task A_bot_that_offers_is_asked_and_an_older_one_hears_nothing_new()
    {
        await using var arena = await TestArena.StartAsync();
        var told = new List<string>();
        var options = new BotOptions { Games = 1, Log = _ => { }, OnGameStart = game => told.Add(game.Scoring), DeadStones = (_, _) => [] };
        var playing = arena.Client(arena.Admin.AddBot("new")).PlayAsync(_ => "pass", options);
        var old = await RawBot.ConnectAsync(arena, arena.Admin.AddBot("old"));
        Create(arena, Seat("old", "remote") + Seat("new", "remote"));

        var request = await old.RequestAsync();
        await old.AnswerAsync(request.RequestId, "pass");
        var end = (await old.NextAsync(message => message)).GameEnd;
        await playing.WaitAsync(TimeSpan.FromMinutes(2));
        Assert.Equal(("area", "agreement"), (request.Game.Scoring, Assert.Single(told)));
        Assert.Equal(("B+2", "referee-decision"), (end.Result, end.Reason));
    }

    [Fact]
    public async Task A_bot_that_is_contradicted_is_asked_to_clean_up()
    {
        await using var arena = await TestArena.StartAsync();
        var captures = new Queue<string>(["A8", "B9"]);
        var options = new BotOptions
        {
            Games = 1,
            Log = _ => { },
            DeadStones = (position, _) => position.StoneAt("A9") == 'O' ? ["A9"] : [],
        };
        var playing = arena
            .Client(arena.Admin.AddBot("bot"))
            .PlayAsync(position => position.CleanUp && captures.TryDequeue(out string? move) ? move : "pass", options);
        Create(arena, Seat("bot", "remote") + Mock("denier", "stones=0", "commands=final_status_list"));
        await playing.WaitAsync(TimeSpan.FromMinutes(2));
        var game = Assert.Single(arena.Admin.AllGames());
        Assert.Equal(("B+2", "counted", 7), (game.Result, game.Reason, game.Moves));
    }

    [SkippableTheory]
    [InlineData("python")]
    [InlineData("node")]
    [InlineData("connect")]
    public async Task Each_client_names_dead_stones(string client)
    {
        await using var arena = await TestArena.StartAsync();
        string[] names = ["stones=0", "commands=final_status_list", "dead=A9"];
        string[] command = client switch
        {
            "python" => [.. await Outside.PythonWithGrpcAsync(), "-c", PythonBot],
            "node" => Node(),
            _ => [RunningProgram.Built("arena"), "connect", "--games", "1", "--", RunningProgram.Built("mock-engine"), .. names],
        };
        var settings = new Dictionary<string, string>
        {
            ["ARENA_SERVER"] = arena.Server.GrpcAddress!,
            ["ARENA_TOKEN"] = arena.Admin.AddBot("bot"),
            ["PYTHONPATH"] = Path.Combine(Outside.Repository, "clients/python/src"),
        };
        using var bot = new RunningProgram(command, settings);
        Create(arena, Seat("bot", "remote") + Mock("other", names));
        Assert.Equal(0, (await bot.EndAsync()).Code);
        var game = Assert.Single(arena.Admin.AllGames());
        Assert.Equal(("B+2", "agreed-dead-stones"), (game.Result, game.Reason));
    }

    [Fact]
    public async Task A_tournaments_page_says_whom_it_is_waiting_for()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        arena.Admin.AddBot("late");
        arena.Admin.Create("name = 't'\nformat = 'swiss'" + Seat("late", "remote") + Seat("other", "random"));
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var watch = arena.Admin.Tournaments.WatchTournament(new() { Name = "t" });
        await watch.ResponseStream.MoveNext(default);
        string page = await browser.GetStringAsync(new Uri($"{arena.Server.WebAddress}/tournaments/1"));
        Assert.Contains("waiting for these bots to connect: late.", page);
    }

    private static void Create(TestArena arena, string engines) =>
        arena.Admin.Tournaments.CreateTournament(new() { Toml = "name = 't'\ngames_per_pair = 1" + engines, Openings = { Ending } });

    private static string[] Node()
    {
        string client = Path.Combine(Outside.Repository, "clients/node/dist/index.js");
        Outside.Need(File.Exists(client), "the Node client, built with 'npm ci' and 'npm run build' in clients/node");
        string bot = $$"""
            import { Arena } from "{{new Uri(client).AbsoluteUri}}";
            await new Arena().play(() => "pass", { games: 1, deadStones: () => ["A9"] });
            """;
        return [Outside.Program("node"), "--input-type=module", "-e", bot];
    }
}
