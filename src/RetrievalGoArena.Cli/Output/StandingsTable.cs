using System.Text.Json;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Client;

namespace RetrievalGoArena.Cli.Output;

/// <summary>Fetches ratings, and describes them for scripts and tests for people.</summary>
internal static class StandingsTable
{
    public static IReadOnlyList<Column<Rating>> Columns { get; } =
    [
        new("name", rating => rating.Name),
        new("elo", rating => rating.Elo),
        new("low", rating => rating.Low),
        new("high", rating => rating.High),
        new("games", rating => rating.Games),
        new("wins", rating => rating.Wins),
        new("draws", rating => rating.Draws),
        new("losses", rating => rating.Losses),
        new("los", rating => rating.HasSuperiority ? rating.Superiority : null),
        new("group", rating => rating.Group),
        new("bound", rating => rating.Bound),
        new("engine", rating => rating.Engine),
        new("version", rating => rating.Version),
        new("size", rating => rating.Size),
        new("scale", rating => rating.Scale),
        new("given", rating => rating.Given),
        new("imported", rating => rating.Imported),
        new("newest", rating => rating.Newest),
        new("last_game", rating => $"{rating.LastGame.ToDateTime():s}Z"),
        new("online", rating => rating.HasOnline ? rating.Online : null),
    ];

    public static ListRatingsResponse Fetch(ArenaClient client, RatingScope scope)
    {
        var pages = Paging
            .All(
                token =>
                    client.Ratings.ListRatings(
                        new()
                        {
                            Scope = scope,
                            PageSize = Paging.Size,
                            PageToken = token,
                        }
                    ),
                page => (new[] { page }.AsEnumerable(), page.NextPageToken)
            )
            .ToList();
        pages[0].Ratings.Add(pages.Skip(1).SelectMany(page => page.Ratings));
        return pages[0];
    }

    /// <summary>A tournament's state and standings, for scripts.</summary>
    public static string Json(ArenaClient client, string name)
    {
        var tournament = client.Tournaments.GetTournament(new() { Name = name }).Tournament;
        var table = Fetch(client, new RatingScope { Tournament = name });
        var result = new
        {
            tournament.Name,
            tournament.State,
            Games = tournament.GamesPlayed,
            Ratings = table.Ratings.Select(rating => Columns.ToDictionary(column => column.Name, column => column.Value(rating))),
            Sprt = ForJson(tournament.Sprt),
            table.Warnings,
        };
        return JsonSerializer.Serialize(result, CommandRunner.Json);
    }

    public static object? ForJson(Sprt? test) =>
        test is null ? null : new { test.Elo0, test.Elo1, test.Llr, test.Lower, test.Upper, test.Verdict };

    public static void Warn(ListRatingsResponse table)
    {
        foreach (string warning in table.Warnings)
            Console.Error.WriteLine($"Warning: {warning}");
    }

    public static string Describe(IndexStatus memory) =>
        $"Memory version {memory.Version}: {memory.Positions:N0} positions from {memory.Games:N0} games"
        + (memory.StudyLines > 0 ? $", {memory.StudyLines:N0} studied positions" : "")
        + (memory.Shapes > 0 ? $", {memory.Shapes:N0} shapes" : "")
        + (memory.Owed > 0 ? $", and {memory.Owed:N0} games pending." : ".")
        + (memory.Pinned > 0 ? $" Learners play with version {memory.Pinned}, which is pinned." : "")
        + (memory.StaleShapes ? " Some shapes are for an earlier network: run 'arena index rebuild' to use them again." : "")
        + (memory.Activity.Length > 0 ? $" Now {memory.Activity}." : "");

    public static string Describe(Sprt test, string candidate) =>
        $"SPRT [{test.Elo0}, {test.Elo1}]: LLR {test.Llr:F2} in ({test.Lower:F2}, {test.Upper:F2}), pairs {string.Join('/', test.Pairs)}. "
        + test.Verdict switch
        {
            "h1" => $"H1 accepted: {candidate} gains more than {test.Elo0} Elo.",
            "h0" => $"H0 accepted: {candidate} gains less than {test.Elo1} Elo.",
            _ => "No verdict yet.",
        };
}
