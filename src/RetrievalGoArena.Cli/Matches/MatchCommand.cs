using System.Text.Json;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;

namespace RetrievalGoArena.Cli.Matches;

/// <summary>'arena match', which writes a tournament file from its arguments, plays it and reports the gap.</summary>
internal static class MatchCommand
{
    public static Command Create()
    {
        var options = new MatchOptions();
        var name = Declare.Path("--name", "The tournament's name [default: A-vs-B, with a number if that is taken]", "NAME");
        var mustPass = new Option<bool>("--require-pass") { Description = "Exit with code 1 unless the SPRT passes" };
        var json = new Option<bool>("--json") { Description = "Print the result as JSON" };
        var toml = new Option<bool>("--toml") { Description = "Print the tournament file that this stands for, and play nothing" };
        var command = new Command("match", "Play two engines against each other, and report the first one's lead in Elo.");
        options.AddTo(command);
        command.AddAll(name, mustPass, json, toml);
        command.SetAction(
            async (parsed, stop) =>
            {
                await using var connection = parsed.GetValue(toml)
                    ? await Connection.OpenToReadAsync(parsed, stop)
                    : await Connection.OpenToPlayAsync(parsed, stop);
                var registered = Paging.Engines(connection.Client).Select(engine => engine.Name).ToList();
                var settings = options.Read(parsed, registered, isLocal: !connection.IsRemote);
                if (parsed.GetValue(mustPass) && !settings.Has("sprt"))
                    throw new InputException("--require-pass needs a test to pass: add one, such as --sprt 0,20.");
                var file = new GeneratedTournament(MatchOptions.Source, settings);
                string usualName = string.Join("-vs-", file.NameParts);
                if (parsed.GetValue(toml))
                {
                    Console.Write(file.FileFor(parsed.GetValue(name) ?? usualName));
                    return CommandRunner.Done;
                }

                var match = parsed.GetValue(name) is { } chosen
                    ? await file.StartAsync(connection, chosen, stop)
                    : await file.ResumeOrStartAsync(connection, usualName, resumesFinished: false, stop);
                if (match.Sprt is not null)
                    Console.Error.WriteLine($"The SPRT asks whether the first engine, {match.Engines[0]}, leads {match.Engines[1]}.");
                var result = await MatchProgress.PlayAsync(connection.Client, match, stop);
                if (parsed.GetValue(json))
                    Console.WriteLine(JsonSerializer.Serialize(MatchReport.ForJson(result), CommandRunner.Json));
                else
                    MatchReport.Print(Console.Out, result);
                MatchReport.Warn(result);
                int code = TournamentProgress.ExitCode(result.Match);
                return parsed.GetValue(mustPass) && result.Match.Sprt.Verdict != "h1" ? CommandRunner.Failed : code;
            }
        );
        return command;
    }
}
