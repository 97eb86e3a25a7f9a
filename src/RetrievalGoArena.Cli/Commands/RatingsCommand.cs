using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;

namespace RetrievalGoArena.Cli.Commands;

internal static class RatingsCommand
{
    private const string NoGames = "No rated games yet: play a tournament, or import some.";
    private const int WidestCrosstable = 24;

    private static readonly Column<RatingPoint>[] HistoryColumns =
    [
        new("name", point => point.Name, "Engine"),
        new("period", point => point.Period, "Period"),
        new("tournament", point => point.Tournament, "Tournament"),
        new("round", point => point.Round, "Round"),
        new("elo", point => point.Elo, "Elo"),
        new("low", point => point.Low, "Low"),
        new("high", point => point.High, "High"),
        new("games", point => point.Games, "Games"),
        new("memory_version", point => point.MemoryVersion > 0 ? point.MemoryVersion : null, "Memory"),
        new("size", point => point.Size, "Size"),
        new("time", point => $"{point.Time.ToDateTime():s}Z", "Time"),
    ];

    private static readonly Column<HeadToHead>[] PairColumns =
    [
        new("name", pair => pair.Name, "Engine"),
        new("opponent", pair => pair.Opponent, "Opponent"),
        new("wins", pair => pair.Wins, "Won"),
        new("draws", pair => pair.Draws, "Drawn"),
        new("losses", pair => pair.Losses, "Lost"),
    ];

    public static Command Create()
    {
        var tournament = new Option<string>("--tournament") { Description = "Rate only this tournament's games", HelpName = "NAME" };
        var size = new Option<int>("--size") { Description = "Rate only the games on this board size", HelpName = "N" }.Within(2, 19);
        var anchor = new Option<string>("--anchor")
        {
            Description = "Fix this engine's rating, in place of the fixed scale or a mean of zero",
            HelpName = "NAME",
        };
        var anchorElo = new Option<double>("--anchor-elo")
        {
            Description = "The anchor's rating [default: 0]",
            HelpName = "ELO",
        }.Within(-10_000, 10_000);
        var allVersions = new Option<bool>("--all-versions") { Description = "List earlier versions too, as JSON and CSV always do" };
        var history = new Option<bool>("--history") { Description = "Print the ratings over time" };
        var crosstable = new Option<bool>("--crosstable") { Description = "Print the results between each pair of engines" };
        var report = new Report();
        var command = new Command("ratings", "Print a leaderboard for each board size, with 95% intervals.")
        {
            tournament,
            size,
            anchor,
            anchorElo,
            allVersions,
            history,
            crosstable,
        };
        return Connection.Reading(report.AddTo(command), (parsed, client, stop) =>
        {
            if (parsed.GetValue(history) && parsed.GetValue(crosstable))
                throw new InputException("Give --history or --crosstable, not both.");
            if (parsed.GetValue(anchorElo) != 0 && parsed.GetValue(anchor) is null)
                throw new InputException("--anchor-elo needs --anchor: name the engine that has this rating.");
            var scope = new RatingScope
            {
                Tournament = parsed.GetValue(tournament) ?? "",
                Size = parsed.GetValue(size),
                Anchor = parsed.GetValue(anchor) ?? "",
                AnchorElo = parsed.GetValue(anchorElo),
                BySize = report.IsForPeople(parsed) && !parsed.GetValue(crosstable),
            };
            var table = StandingsTable.Fetch(client, scope);
            if (parsed.GetValue(history))
            {
                var points = Paging.All(
                    token =>
                        client.Ratings.ListRatingHistory(
                            new()
                            {
                                Scope = scope,
                                PageSize = Paging.Size,
                                PageToken = token,
                            }
                        ),
                    page => (page.Points.AsEnumerable(), page.NextPageToken)
                );
                report.Print(parsed, points, HistoryColumns, NoGames);
            }
            else if (parsed.GetValue(crosstable))
            {
                if (report.IsForPeople(parsed) && table.Ratings.Count is > 0 and <= WidestCrosstable)
                    PrintCrosstable([.. table.Ratings.Select(rating => rating.Name)], Pairs(client, scope));
                else
                    report.Print(parsed, Pairs(client, scope), PairColumns, NoGames);
            }
            else if (report.IsForPeople(parsed) && table.Ratings.Count > 0)
            {
                if (scope.Tournament.Length > 0)
                    LeaderboardText.PrintStandings(Console.Out, table.Ratings, isExplained: true);
                else
                    LeaderboardText.Print(Console.Out, table.Ratings, parsed.GetValue(allVersions));
                Console.WriteLine($"Playing Black is worth {table.BlackAdvantage:+0;-0;0} Elo, at the commonest size and komi.");
            }
            else
            {
                report.Print(parsed, table.Ratings, StandingsTable.Columns, NoGames);
            }

            StandingsTable.Warn(table);
            return Task.CompletedTask;
        });
    }

    private static IEnumerable<HeadToHead> Pairs(ArenaClient client, RatingScope scope) =>
        Paging.All(
            token =>
                client.Ratings.ListHeadToHead(
                    new()
                    {
                        Scope = scope,
                        PageSize = Paging.Size,
                        PageToken = token,
                    }
                ),
            page => (page.Records.AsEnumerable(), page.NextPageToken)
        );

    private static void PrintCrosstable(string[] names, IEnumerable<HeadToHead> pairs)
    {
        var cells = pairs.ToLookup(pair => (pair.Name, pair.Opponent), pair => $"{pair.Wins}-{pair.Draws}-{pair.Losses}");
        Report.Table(
            Console.Out,
            ["Won-drawn-lost", .. names],
            names.Select(name => names.Select(other => cells[(name, other)].FirstOrDefault("·")).Prepend(name))
        );
    }
}
