using System.Text;
using Grpc.Core;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;

namespace RetrievalGoArena.Cli.Commands;

internal static class GameCommands
{
    private static readonly Column<Game>[] Columns =
    [
        new("id", game => game.Id, "Id"),
        new("tournament", game => game.Tournament, "Tournament"),
        new("round", game => game.Round, "Round"),
        new("number", game => game.Number),
        new("black", game => game.Black, "Black"),
        new("white", game => game.White, "White"),
        new("size", game => game.Size),
        new("komi", game => game.Komi),
        new("result", game => game.Result, "Result"),
        new("reason", game => game.Reason, "Reason"),
        new("moves", game => game.Moves, "Moves"),
        new("black_memory", game => game.BlackMemory),
        new("white_memory", game => game.WhiteMemory),
        new("repeat", game => game.Repeat),
        new("time", game => $"{game.Time.ToDateTime():yyyy-MM-ddTHH:mm:ssZ}"),
        new("date", game => game.Date),
    ];

    public static Command Create() =>
        new("games", "Import, list, export and count games.") { Import(), List(), Show(), Export(), Score() };

    private static Option<string> Tournament(string description) =>
        new("--tournament") { Description = description, HelpName = "NAME" };

    private static Option<string> EncodingOption() =>
        new("--encoding") { Description = "Read the files in this text encoding instead of detecting it", HelpName = "NAME" };

    private static StreamWriter Output() => new(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16);

    private static Command Import()
    {
        var paths = new Argument<string[]>("PATH")
        {
            Description = "The SGF files, .gz or .zip archives, or folders to import",
            Arity = ArgumentArity.OneOrMore,
        };
        var tournament = Tournament("The tournament name to file the games under [default: imported]");
        var encoding = EncodingOption();
        var index = new Option<bool>("--index") { Description = "Also queue the games for the memory" };
        var strength = Declare.Number<double?>(
            "--strength",
            "How many Elo stronger than the agent the players are, or below zero how many weaker [default: judged by their moves]",
            null,
            -5000,
            5000
        );
        return Connection.WithExitCode(
            new Command("import", "Store SGF games. Games that are stored already are skipped.")
            {
                paths,
                tournament,
                index,
                strength,
                encoding,
            },
            async (parsed, connection, stop) =>
            {
                var settings = new ImportGamesRequest
                {
                    Tournament = parsed.GetValue(tournament) ?? "",
                    Index = parsed.GetValue(index),
                    Encoding = parsed.GetValue(encoding) ?? "",
                };
                if (parsed.GetValue(strength) is { } lead)
                    settings.Strength = lead;
                var totals = await GameUpload.ImportAsync(connection.Client, parsed.GetRequiredValue(paths), settings, stop);
                Console.WriteLine($"{totals.Stored} stored, {totals.Repeats} skipped as repeats, {totals.Refused} refused.");
                return totals.Refused == 0 ? CommandRunner.Done : CommandRunner.BadInput;
            }
        );
    }

    private static Command List()
    {
        var tournament = Tournament("Select only this tournament's games");
        var report = new Report();
        var engine = new Option<string>("--engine") { Description = "Select only this engine's games", HelpName = "NAME" };
        return Connection.Reading(
            report.AddTo(new Command("list", "List the stored games, oldest first.") { tournament, engine }),
            (parsed, client, stop) =>
            {
                var request = new ListGamesRequest
                {
                    Tournament = parsed.GetValue(tournament) ?? "",
                    Engine = parsed.GetValue(engine) ?? "",
                };
                report.Print(parsed, Paging.Games(client, request, stop), Columns, "No games.");
                return Task.CompletedTask;
            }
        );
    }

    private static Command Show()
    {
        var id = new Argument<int>("ID") { Description = "The game's id" };
        return Connection.Reading(
            new Command("show", "Show how a game ended, with the engine's last lines after a fault.") { id },
            async (parsed, client, stop) =>
            {
                var shown = await client.Games.GetGameAsync(new() { Id = parsed.GetValue(id) }, cancellationToken: stop);
                var game = shown.Game;
                Console.WriteLine(
                    PlainText.Line(
                        $"{game.Tournament}, round {game.Round}: {game.Black} (B) vs {game.White} (W), {game.Result} ({game.Reason})"
                    )
                );
                Console.WriteLine(PlainText.Line(shown.Detail + (shown.Worker.Length > 0 ? $" Played on {shown.Worker}." : "")));
                foreach (string row in SgfReader.Parse(shown.Sgf).FinalBoard().Rows())
                    Console.WriteLine(string.Join(' ', row.ToCharArray()));
                Console.Write(PlainText.Lines(shown.Log));
            }
        );
    }

    private static Command Export()
    {
        var tournament = Tournament("Select only this tournament's games");
        return Connection.Reading(
            new Command("export", "Print the stored games as one SGF collection.") { tournament },
            async (parsed, client, stop) =>
            {
                await using var output = Output();
                using var call = client.Games.ExportGames(
                    new() { Tournament = parsed.GetValue(tournament) ?? "" },
                    cancellationToken: stop
                );
                await foreach (var piece in call.ResponseStream.ReadAllAsync(stop))
                    await output.WriteAsync(Console.IsOutputRedirected ? piece.Sgf : PlainText.Lines(piece.Sgf));
            }
        );
    }

    private static Command Score()
    {
        var file = new Argument<string>("FILE") { Description = "An SGF file, a .gz or .zip file, or a folder" };
        var encoding = EncodingOption();
        var command = new Command(
            "score",
            "Print each game's area score, after removing the stones marked as dead. An unreadable game gets a question mark."
        )
        {
            file,
            encoding,
        };
        command.SetAction(parsed =>
        {
            using var output = Output();
            int code = CommandRunner.Done;
            foreach (
                var entry in SgfFiles.Read(
                    parsed.GetRequiredValue(file),
                    parsed.GetValue(encoding) is { } name ? TextEncodings.Named(name) : null
                )
            )
            {
                if (entry.Number > 0)
                    output.WriteLine(
                        entry.Game is { } game ? GameResult.FromScore(game.AreaScore()) : default
                    );
                if (entry.Remark is not null)
                    Console.Error.WriteLine(PlainText.Line(entry.Message, 500));
                if (entry.Game is null)
                    code = CommandRunner.BadInput;
            }

            return code;
        });
        return command;
    }
}
