using RetrievalGoArena.Server.Ratings;

namespace RetrievalGoArena.Cli.Output;

/// <summary>Ratings for people, with a table for each group.</summary>
internal static class LeaderboardText
{
    /// <summary>The ratings from all games, with what each table means.</summary>
    public static void Print(TextWriter writer, IReadOnlyList<Rating> ratings, bool withAllVersions)
    {
        var groups = Leaderboard.Groups(ratings, rating => withAllVersions || rating.Newest);
        foreach (var group in groups)
        {
            PrintHeading(writer, group);
            PrintTable(writer, group, "Elo", withActivity: true);
            writer.WriteLine();
        }

        List<Rating> shown = [.. groups.SelectMany(group => group.Rows)];
        PrintLegend(writer, shown);
        if (shown.Count < ratings.Count)
            writer.WriteLine($"Earlier versions left out: {ratings.Count - shown.Count}. --all-versions lists them.");
    }

    /// <summary>The ratings from one tournament's games.</summary>
    /// <param name="isExplained">Otherwise only what tells groups apart is said.</param>
    public static void PrintStandings(TextWriter writer, IReadOnlyList<Rating> ratings, bool isExplained)
    {
        var groups = Leaderboard.Groups(ratings, _ => true);
        foreach (var group in groups)
        {
            if (isExplained || groups.Count > 1)
                PrintHeading(writer, group);
            PrintTable(writer, group, "Elo here", withActivity: false);
        }

        if (!isExplained || groups.Count == 0)
            return;
        writer.WriteLine("'Elo here' counts only this tournament's games, and 'arena ratings' counts all.");
        PrintLegend(writer, ratings);
    }

    private static void PrintHeading(TextWriter writer, RatingGroup group) =>
        writer.WriteLine(PlainText.Line($"{group.Size}x{group.Size}: {group.Heading}"));

    private static void PrintLegend(TextWriter writer, IReadOnlyCollection<Rating> rows)
    {
        foreach (string sentence in Leaderboard.Legend(rows, withSigns: false))
            writer.WriteLine(sentence);
        if (rows.Any(rating => rating.HasSuperiority))
            writer.WriteLine("LOS is the likelihood of being stronger than the next.");
    }

    private static void PrintTable(TextWriter writer, RatingGroup group, string elo, bool withActivity)
    {
        IEnumerable<object?> Cells(Rating rating) =>
            [
                rating.Name,
                Leaderboard.Whole(rating.Elo),
                rating.Given ? null : Leaderboard.Whole(rating.High - rating.Elo),
                rating.Games,
                rating.Wins,
                rating.Draws,
                rating.Losses,
                rating.HasSuperiority ? Leaderboard.Whole(100 * rating.Superiority) : null,
                .. withActivity ? [Leaderboard.LastGame(rating)] : Array.Empty<string>(),
                Notes(rating),
            ];
        string[] activity = withActivity ? ["Last game (UTC)"] : [];
        Report.Table(writer, ["Engine", elo, "95% ±", "Games", "Won", "Drawn", "Lost", "LOS %", .. activity, ""], group.Rows.Select(Cells));
    }

    private static string Notes(Rating rating)
    {
        string presence = rating.Online ? "online" : "offline";
        string? bound = rating.Bound switch
        {
            "at-least" when rating.Wins == rating.Games => "perfect score: at least this",
            "at-least" => "in a group that beat all others: at least this",
            "at-most" when rating.Losses == rating.Games => "no points: at most this",
            "at-most" => "in a group that lost to all others: at most this",
            "between" => "one-sided results: rough",
            _ => null,
        };
        return string.Join(", ", new[] { Leaderboard.Role(rating), rating.HasOnline ? presence : null, bound }.OfType<string>());
    }
}
