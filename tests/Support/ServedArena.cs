using Grpc.Core;
using RetrievalGoArena.Client;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Tests;

/// <summary>`arena serve` as a process of its own.</summary>
internal sealed class ServedArena : IDisposable
{
    private ServedArena(RunningProgram program, string data)
    {
        Program = program;
        string Printed(string label) =>
            program.Output.Split('\n').First(line => line.StartsWith(label, StringComparison.Ordinal))[label.Length..];
        (Web, Grpc) = (Printed("Pages: "), Printed("gRPC: "));
        Admin = new ArenaClient(Grpc, File.ReadAllText(Path.Combine(data, "admin.token")));
    }

    public RunningProgram Program { get; }

    public string Web { get; }

    public string Grpc { get; }

    public ArenaClient Admin { get; }

    public static async Task<ServedArena> StartAsync(string data, string? postgres = null, params string[] flags)
    {
        var program = new RunningProgram(
            [RunningProgram.Built("arena"), "serve", "--data", data, "--web-port", "0", "--grpc-port", "0", .. flags],
            new Dictionary<string, string> { ["ARENA_POSTGRES"] = postgres ?? "" }
        );
        await program.UntilAsync("Admin token");
        return new ServedArena(program, data);
    }

    public async Task<RunningProgram> StartWorkerAsync(string data, string postgres, string folder, params string[] flags)
    {
        var worker = new RunningProgram(
            [
                RunningProgram.Built("arena"),
                "worker",
                "--server",
                Grpc,
                "--token-file",
                Path.Combine(data, "worker.token"),
                "--data",
                folder,
                "--name",
                Path.GetFileName(folder),
                .. flags,
            ],
            new Dictionary<string, string> { ["ARENA_POSTGRES"] = postgres }
        );
        await worker.UntilAsync("waiting for jobs");
        return worker;
    }

    public void Dispose()
    {
        Admin.Dispose();
        Program.Dispose();
    }
}

/// <summary>Calls that tests and benchmarks make again and again.</summary>
internal static class ArenaCalls
{
    /// <summary>An [[engine]] table for the mock engine with these habits.</summary>
    public static string Mock(string name, params string[] habits) =>
        $"\n[[engine]]\nname = '{name}'\nkind = 'gtp'\ncommand = [{string.Join(", ", habits.Prepend(RunningProgram.Built("mock-engine")).Select(word => $"'{word}'"))}]\n";

    public static string Seat(string name, string kind, string settings = "") =>
        $"\n[[engine]]\nname = '{name}'\nkind = '{kind}'\n{settings}\n";

    public static Tournament Create(this ArenaClient client, string toml) =>
        client.Tournaments.CreateTournament(new() { Toml = toml }).Tournament;

    /// <summary>Every event until play stops.</summary>
    public static async Task<List<WatchTournamentResponse>> WatchAsync(this ArenaClient client, string name)
    {
        using var call = client.Tournaments.WatchTournament(new() { Name = name }, deadline: DateTime.UtcNow.AddMinutes(10));
        return await call.ResponseStream.ReadAllAsync().ToListAsync();
    }

    public static Task<List<WatchTournamentResponse>> RunAsync(this ArenaClient client, string toml) =>
        client.WatchAsync(client.Create(toml).Name);

    /// <summary>The reasons with which a game of random moves ends if nobody is at fault. Such play sometimes leaves dead stones.</summary>
    public static string[] PlayedOut { get; } = ["counted", "agreed-dead-stones", "referee-decision", "move-limit"];

    public static List<Game> AllGames(this ArenaClient client, string tournament = "")
    {
        var (games, token) = (new List<Game>(), "");
        do
        {
            var page = client.Games.ListGames(
                new()
                {
                    Tournament = tournament,
                    PageSize = 1000,
                    PageToken = token,
                }
            );
            games.AddRange(page.Games);
            token = page.NextPageToken;
        } while (token.Length > 0);
        return games;
    }

    public static string AddBot(this ArenaClient client, string name) =>
        client
            .Engines.RegisterEngine(
                new()
                {
                    Engine = new() { Name = name, Kind = "remote" },
                }
            )
            .Token;

    /// <summary>Returns every report, the totals last.</summary>
    public static async Task<List<ImportGamesResponse>> ImportAsync(
        this ArenaClient client,
        string sgf,
        string tournament = "",
        bool index = false
    )
    {
        using var call = client.Games.ImportGames();
        await call.RequestStream.WriteAsync(
            new()
            {
                Source = "games.sgf",
                Tournament = tournament,
                Index = index,
                Data = Google.Protobuf.ByteString.CopyFromUtf8(sgf),
            }
        );
        await call.RequestStream.CompleteAsync();
        return await call.ResponseStream.ReadAllAsync().ToListAsync();
    }
}
