using System.Text.Json;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Cli.Matches;

/// <summary>'arena rate', which plays an engine against the references and reports its row of the leaderboard.</summary>
internal static class RateCommand
{
    private const string Source = "arena rate";
    private const int RoundsBetweenReports = 5;

    public static Command Create()
    {
        var engine = new Argument<string>("ENGINE")
        {
            Description = "A command in quotes, a registered name, or a kind such as 'gnugo level=1'",
        };
        var size = Declare.Number("--size", "The board's size", 9, References.SmallestSize, Grid.MaxSize);
        var precision = Declare.Number("--precision", "Stop once the 95% interval is within this many Elo on each side", 100, 10, 1000);
        var games = Declare.Number<int?>("--games", "Stop after this many games in all, rounded down to whole pairs", null, 2, 1_000_000);
        var clock = Declare.Path("--clock", $"Put the engine on a clock: {ClockText.Forms}", "TIME");
        var concurrency = Declare.Number("--concurrency", "How many games to play at once", 1, 1, 2000);
        var name = Declare.Path("--engine-name", "What to call the engine", "NAME");
        var json = new Option<bool>("--json") { Description = "Print the result as JSON" };
        var command = new Command("rate", "Find an engine's rating on the scale where GNU Go is 1800.") { engine };
        command.AddAll(size, precision, games, clock, concurrency, name, json);
        command.SetAction(
            async (parsed, stop) =>
            {
                await using var connection = await Connection.OpenToPlayAsync(parsed, stop);
                var client = connection.Client;
                var registered = Paging.Engines(client).Select(known => known.Name).ToList();
                var side = Named(MatchSide.Parse(parsed.GetRequiredValue(engine), registered, !connection.IsRemote), parsed.GetValue(name));
                var table = side.Table().With(("clock", parsed.GetValue(clock) is { } time ? ClockText.Parse(time) : null));
                var settings = TomlSection.Of(
                    Source,
                    ("format", "rating"),
                    ("size", parsed.GetValue(size)),
                    ("precision", parsed.GetValue(precision)),
                    ("rounds", parsed.GetValue(games) / 2),
                    ("concurrency", parsed.GetValue(concurrency)),
                    ("learning", TomlSection.Of(Source, ("when", "never"))),
                    ("engine", new List<object> { table })
                );
                var file = new GeneratedTournament(Source, settings);
                string usualName = $"rate-{file.NameParts.Single()}-{parsed.GetValue(size)}x{parsed.GetValue(size)}";
                var started = await file.ResumeOrStartAsync(connection, usualName, resumesFinished: true, stop);
                var stopped = await TournamentProgress.PlayAsync(client, started, message => ShowProgress(client, started, message), stop);
                if (RateResult.Fetch(client, stopped) is { } result)
                    Console.WriteLine(parsed.GetValue(json) ? JsonSerializer.Serialize(result, CommandRunner.Json) : result.Describe());
                StandingsTable.Warn(StandingsTable.Fetch(client, new RatingScope { Tournament = stopped.Name }));
                return TournamentProgress.ExitCode(stopped);
            }
        );
        return command;
    }

    private static MatchSide Named(MatchSide side, string? name) =>
        side.IsRegistered && name is not null
            ? throw new InputException($"'{side.Name}' is registered and keeps its name: leave --engine-name out.")
            : side with { Name = name ?? side.Name };

    private static void ShowProgress(ArenaClient client, Tournament rating, WatchTournamentResponse message)
    {
        if (message.HasRound && message.Round % RoundsBetweenReports == 0 && RateResult.Fetch(client, rating) is { } result)
            Console.Error.WriteLine($"So far: {result.Figure()}.");
    }
}
