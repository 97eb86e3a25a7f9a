using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Experiments;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Processes;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Hosting;

namespace RetrievalGoArena.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        var exit = new Option<bool>("--exit") { Description = "Exit when the tournament ends instead of serving on" };
        var web = ServeCommand.Port("--web-port", $"The port for the pages [default: {ServeCommand.WebPort}, or any free port]");
        var grpc = ServeCommand.Port("--grpc-port", $"The port for the gRPC API [default: {ServeCommand.GrpcPort}, or any free port]");
        var command = new Command("demo", "Play a sample tournament, then keep serving.") { exit, web, grpc };
        command.SetAction(
            async (parsed, stop) =>
            {
                await using var connection = await OpenAsync(parsed, parsed.GetValue(web), parsed.GetValue(grpc), stop);
                var client = connection.Client;
                if (connection.Hosted is { } server)
                    Console.WriteLine($"Watch at {server.WebAddress} (gRPC at {server.GrpcAddress})");
                Console.WriteLine(StandingsTable.Describe(client.Index.GetIndexStatus(new(), cancellationToken: stop).Status));
                var created = await client.Tournaments.CreateTournamentAsync(
                    new() { Toml = Settings(NextName(client)), Source = "The demo" },
                    cancellationToken: stop
                );
                int code = await TournamentProgress.DriveAsync(client, created.Tournament, Console.Out, stop);
                if (code == CommandRunner.Done)
                {
                    Console.WriteLine(Verdict(Paging.Games(client, new() { Tournament = created.Tournament.Name }, stop)));
                    ShowChange(await client.Index.FindChangedMoveAsync(new() { Tournament = created.Tournament.Name }, cancellationToken: stop));
                }

                if (code != CommandRunner.Done || parsed.GetValue(exit) || connection.Hosted is null)
                    return code;
                Console.WriteLine($"\nStill serving at {connection.Hosted.WebAddress}. Press Ctrl-C to stop.");
                await ServeCommand.UntilStoppedAsync(stop);
                return code;
            }
        );
        return command;
    }

    private static async Task<Connection> OpenAsync(ParseResult parsed, int? web, int? grpc, CancellationToken stop)
    {
        var options = new ServerOptions
        {
            WebPort = web ?? ServeCommand.WebPort,
            GrpcPort = grpc ?? ServeCommand.GrpcPort,
            HouseLadder = true,
        };
        try
        {
            return await Connection.OpenAsync(parsed, options, stop);
        }
        catch (PortException) when (web is null || grpc is null)
        {
            return await Connection.OpenAsync(parsed, options with { WebPort = web ?? 0, GrpcPort = grpc ?? 0 }, stop);
        }
    }

    /// <summary>Each demo is a new tournament, and the memory carries over.</summary>
    private static string NextName(ArenaClient client)
    {
        var taken = Paging.Tournaments(client).Select(tournament => tournament.Name).ToHashSet();
        return Enumerable
            .Range(1, taken.Count + 1)
            .Select(number => number == 1 ? "demo" : $"demo-{number}")
            .First(name => !taken.Contains(name));
    }

    private static string Verdict(IEnumerable<Game> games)
    {
        var score = Comparison.ScoreOf("retrieval", games.Where(game => game.Black == "frozen" || game.White == "frozen"));
        return $"\nAgainst its frozen copy the learner scored {Comparison.Describe(score)}. "
            + (score.Low > 0.5 || score.High < 0.5 ? "That is a hint, and no proof" : "So few games cannot tell them apart")
            + ": 'arena experiment learning' plays enough.";
    }

    private static void ShowChange(FindChangedMoveResponse change)
    {
        if (change.Board.Count == 0)
        {
            Console.WriteLine("\nThis time the learner met no position again in which new evidence changed its move.");
            return;
        }

        var grid = Go.Boards.Grid.Of(change.Board.Count);
        Console.WriteLine("\nSomething that it learned, with each move's chance of winning:\n");
        Console.WriteLine($"     {string.Join(' ', Enumerable.Range(0, grid.Size).Select(column => grid.Name(column)[0]))}");
        foreach (var (index, row) in change.Board.Index())
            Console.WriteLine($"  {grid.Size - index,2} {string.Join(' ', row.ToCharArray())}");
        Console.WriteLine($"\n{PlainText.Lines(string.Join('\n', change.Explanation)).TrimEnd()}");
    }

    /// <summary>At the usual komi of 7, the shipped study would outweigh all that so few games can teach.</summary>
    internal static string Settings(string name) =>
        $$"""
            name = "{{name}}"
            rounds = 3
            komi = 7.5
            concurrency = 2
            learning = { analysis_positions = 1 }
            engine = [
              { name = "retrieval", kind = "retrieval", visits = 32 },
              { name = "frozen", kind = "retrieval", visits = 32, memory = "frozen" },
              { name = "baseline", kind = "baseline", visits = 32 },
              { name = "uct", kind = "uct", visits = 1000 },
              { name = "reference-14", kind = "reference", level = 14 },
              {{(Programs.Find("gnugo") is null ? "" : """{ name = "gnugo", kind = "gnugo", level = 1 },""")}}
            ]
            """;
}
