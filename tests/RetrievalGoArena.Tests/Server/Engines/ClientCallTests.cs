using Google.Protobuf;
using Grpc.Core;
using RetrievalGoArena.V1;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

/// <summary>Each client library against a real server. Every call that is made here needs the token.</summary>
public class ClientCallTests
{
    private const string PythonCalls = """
        from retrieval_go_arena import Arena
        from retrieval_go_arena.v1 import engines_pb2, games_pb2, index_pb2, maintenance_pb2
        arena = Arena()
        print(arena.engines.RegisterEngine(engines_pb2.RegisterEngineRequest(engine={"name": "b", "kind": "remote"})).token[:4])
        print(b"".join(piece.data for piece in arena.maintenance.Backup(maintenance_pb2.BackupRequest()))[:2].decode())
        print(list(arena.games.ImportGames(iter([games_pb2.ImportGamesRequest(data=b"(;SZ[9];B[ee])")])))[-1].stored)
        pieces = [index_pb2.LoadIndexRequest(data=piece.data) for piece in arena.index.ExportIndex(index_pb2.ExportIndexRequest())]
        print(arena.index.LoadIndex(iter(pieces)).status.version)
        """;

    private const string NodeCalls = """
        const { Arena } = await import(process.env.CLIENT);
        const arena = new Arena();
        const all = async (stream) => { const items = []; for await (const item of stream) items.push(item); return items; };
        async function* each(items) { yield* items; }
        console.log((await arena.engines.registerEngine({ engine: { name: "b", kind: "remote" } })).token.slice(0, 4));
        console.log(Buffer.concat((await all(arena.maintenance.backup({}))).map((piece) => piece.data)).toString("latin1", 0, 2));
        console.log(`${(await all(arena.games.importGames(each([{ data: Buffer.from("(;SZ[9];B[ee])") }])))).at(-1).stored}`);
        const pieces = (await all(arena.index.exportIndex({}))).map((piece) => ({ data: piece.data }));
        console.log(`${(await arena.index.loadIndex(each(pieces))).status.version}`);
        process.exit(0);
        """;

    private static readonly string Clients = Path.Combine(Outside.Repository, "clients");

    [SkippableTheory]
    [InlineData("python")]
    [InlineData("node")]
    public async Task Every_kind_of_call_carries_the_token(string language)
    {
        string[] command = language == "python" ? [.. await Outside.PythonWithGrpcAsync(), "-c", PythonCalls] : [Node(), "--input-type=module", "-e", NodeCalls];
        await using var arena = await TestArena.StartAsync();
        var outcome = await RunningProgram.RunAsync(command, environment: Settings(arena.Server.GrpcAddress!, arena.Folder.Token("admin")));
        Assert.True(outcome.Code == 0, outcome.Errors);
        Assert.Equal("bot_\nPK\n1\n1\n", outcome.Output);
    }

    [Fact]
    public async Task Every_kind_of_call_carries_the_token_in_CSharp()
    {
        await using var arena = await TestArena.StartAsync();
        var client = arena.Client(arena.Folder.Token("admin"));
        Assert.StartsWith("bot_", client.AddBot("b"));
        using var backup = client.Maintenance.Backup(new());
        Assert.NotEmpty(await backup.ResponseStream.ReadAllAsync().ToListAsync());

        using var import = client.Games.ImportGames();
        await import.RequestStream.WriteAsync(new() { Data = ByteString.CopyFromUtf8("(;SZ[9];B[ee])") });
        await import.RequestStream.CompleteAsync();
        Assert.Equal(1, (await import.ResponseStream.ReadAllAsync().LastAsync()).Stored);

        using var export = client.Index.ExportIndex(new());
        using var load = client.Index.LoadIndex();
        await foreach (var piece in export.ResponseStream.ReadAllAsync())
            await load.RequestStream.WriteAsync(new LoadIndexRequest { Data = piece.Data });
        await load.RequestStream.CompleteAsync();
        Assert.Equal(1, (await load).Status.Version);
    }

    [SkippableTheory]
    [InlineData("dotnet")]
    [InlineData("python")]
    [InlineData("node")]
    public async Task A_bot_says_why_it_waits_and_how_each_game_ended(string language)
    {
        string[] command = language switch
        {
            "python" => [.. await Outside.PythonWithGrpcAsync(), Path.Combine(Clients, "python/example_bot.py")],
            "node" => [Node(), Path.Combine(Clients, "node/example-bot.js")],
            _ => [RunningProgram.Built($"../../ExampleBot/{new DirectoryInfo(AppContext.BaseDirectory).Name}/ExampleBot")],
        };
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        string token = arena.Admin.AddBot("bot");
        using (var misdirected = new RunningProgram(command, Settings(arena.Server.WebAddress!, token)))
            await misdirected.UntilAsync("that the address has its gRPC port");

        using var bot = new RunningProgram(command, Settings(arena.Server.GrpcAddress!, token));
        await bot.UntilAsync("Waiting: no ladder is running here");

        // One move cannot make up for this komi, so White wins both games.
        await arena.Admin.RunAsync("name = 'cup'\nkomi = 100\nmove_limit = 1" + Seat("bot", "remote") + Seat("dice", "random"));
        await bot.UntilAsync("Lost as Black against dice (W+");
        await bot.UntilAsync("Won as White against dice (W+");
        await bot.UntilAsync("against its group's mean: at most");
    }

    private static string Node()
    {
        Outside.Need(File.Exists(Path.Combine(Clients, "node/dist/index.js")), "the Node client, built with 'npm ci' and 'npm run build' in clients/node");
        return Outside.Program("node");
    }

    private static Dictionary<string, string> Settings(string server, string token) =>
        new()
        {
            ["ARENA_SERVER"] = server,
            ["ARENA_TOKEN"] = token,
            ["PYTHONPATH"] = Path.Combine(Clients, "python/src"),
            ["CLIENT"] = new Uri(Path.Combine(Clients, "node/dist/index.js")).AbsoluteUri,
        };
}
