using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Ratings;

namespace RetrievalGoArena.Cli.Matches;

/// <summary>What 'arena rate' found. Its properties are the keys of the command's JSON.</summary>
/// <param name="Games">All of this version's games on this size.</param>
/// <param name="Beyond">"above" or "below" if the engine is past the last reference, and otherwise null.</param>
/// <param name="ScaleMargin">Half the width of the 95% interval of the nearest reference's own rating.</param>
internal sealed record RateResult(
    string Name,
    int Size,
    double Elo,
    double Low,
    double High,
    int Games,
    string Bound,
    string? Beyond,
    double ScaleMargin,
    string Tournament,
    string State
)
{
    /// <summary>The leaderboard's row for the engine that a tournament rates. Null before its first rated game.</summary>
    public static RateResult? Fetch(ArenaClient client, Tournament rating)
    {
        string engine = rating.Engines[0];
        var own = StandingsTable.Fetch(client, new RatingScope { Tournament = rating.Name }).Ratings;
        if (own.Where(row => row.Engine == engine).MaxBy(row => row.Version) is not { } played)
            return null;
        var all = StandingsTable.Fetch(client, new RatingScope { Size = played.Size }).Ratings;
        var found = all.First(row => row.Engine == engine && row.Version == played.Version);
        var references = References.On(found.Size);
        double scaleMargin = references.MinBy(reference => Math.Abs(reference.Elo - found.Elo))!.Margin;
        string? beyond = SideBeyond(found, [.. references.Select(reference => reference.Elo)]);
        return new(engine, found.Size, found.Elo, found.Low, found.High, found.Games, found.Bound, beyond, scaleMargin, rating.Name, rating.State);
    }

    public string Figure() =>
        Bound switch
        {
            "at-least" => $"{Leaderboard.Whole(Elo)} Elo, a rough figure from a perfect score",
            "at-most" => $"{Leaderboard.Whole(Elo)} Elo, a rough figure from a score of nothing",
            _ => $"{Leaderboard.Whole(Elo)} Elo (95% interval {Leaderboard.Whole(Low)} to {Leaderboard.Whole(High)})",
        };

    public string Describe()
    {
        var ratings = References.On(Size).Select(reference => reference.Elo).ToList();
        string?[] lines =
        [
            $"{Name} on {Size}x{Size}, after {Games} games: {Figure()}.",
            Beyond == "above" ? $"It is stronger than the strongest reference, which is {ratings.Max()}, so the scale cannot place it well." : null,
            Beyond == "below" ? $"It is weaker than the weakest reference, which is {ratings.Min()}, so the scale cannot place it well." : null,
            $"On this scale GNU Go at level 10 is {References.GnuGoElo}. The references near this rating are themselves known to ±{ScaleMargin}.",
            References.CalibratedSizes.Contains(Size) ? null : "On this board size their ratings are estimated from other sizes.",
        ];
        return string.Join(Environment.NewLine, lines.OfType<string>());
    }

    private static string? SideBeyond(Rating rating, double[] references)
    {
        if ((rating.Bound == "at-least" ? rating.Elo : rating.Low) > references.Max())
            return "above";
        return (rating.Bound == "at-most" ? rating.Elo : rating.High) < references.Min() ? "below" : null;
    }
}
