using System.Globalization;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Ratings;

/// <summary>Ratings that compare with each other, and a sentence on what they are measured from.</summary>
public sealed record RatingGroup(int Size, string Heading, IReadOnlyList<Rating> Rows);

/// <summary>How ratings are listed for people. The pages and the command line both take it from here.</summary>
public static class Leaderboard
{
    /// <summary>The groups by size. On each, those with a known scale come first, and imported players last.</summary>
    /// <param name="ratings">By group and best first, with a row for each size.</param>
    public static List<RatingGroup> Groups(IReadOnlyList<Rating> ratings, Func<Rating, bool> isShown)
    {
        var given = ratings.Where(rating => rating.Given).ToLookup(rating => rating.Group);
        return
        [
            .. Subset(ratings, isShown)
                .OrderBy(rating => (rating.Size, rating.Imported, rating.Scale == "relative", rating.Group))
                .GroupBy(rating => rating.Group)
                .Select(rows => new RatingGroup(rows.First().Size, Heading(rows.First(), given[rows.Key].FirstOrDefault()), [.. rows])),
        ];
    }

    /// <summary>Some of the rows. A likelihood of superiority is dropped with the row that it refers to.</summary>
    public static List<Rating> Subset(IReadOnlyList<Rating> ratings, Func<Rating, bool> isKept)
    {
        var kept = new List<Rating>();
        foreach (var (place, rating) in ratings.Index().Where(row => isKept(row.Item)))
        {
            bool losesNext = rating.HasSuperiority && !isKept(ratings[place + 1]);
            kept.Add(losesNext ? new Rating(rating) : rating);
            if (losesNext)
                kept[^1].ClearSuperiority();
        }

        return kept;
    }

    /// <summary>The rating as a whole number, after the sign of its bound if it has one.</summary>
    public static string Figure(Rating rating) =>
        rating.Bound switch
        {
            "at-least" => $"≥ {Whole(rating.Elo)}",
            "at-most" => $"≤ {Whole(rating.Elo)}",
            "between" => $"≈ {Whole(rating.Elo)}",
            _ => $"{Whole(rating.Elo)}",
        };

    public static string Interval(Rating rating) => Role(rating) ?? $"±{Whole(rating.High - rating.Elo)}";

    public static int Whole(double elo) => (int)Math.Round(elo);

    /// <summary>In UTC. An imported game has only a date.</summary>
    public static string LastGame(Rating rating) =>
        rating.LastGame.ToDateTime().ToString(rating.Imported ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    /// <summary>Why a rating was not fitted, if it was not.</summary>
    public static string? Role(Rating rating) =>
        rating switch
        {
            { Given: false } => null,
            { Scale: "anchor" } => "anchor",
            _ => "reference",
        };

    /// <summary>A sentence for each mark that these rows carry.</summary>
    /// <param name="withSigns">Whether bounds are shown as signs, which need explaining.</param>
    public static IEnumerable<string> Legend(IReadOnlyCollection<Rating> rows, bool withSigns)
    {
        (Func<Rating, bool> Applies, string Text)[] marks =
        [
            (rating => !rating.Given, "The true rating lies within the ± with 95% confidence."),
            (rating => Role(rating) == "reference", "A reference is a built-in engine whose rating is fixed."),
            (rating => rating.Name != rating.Engine, "The number after @ is the version: a changed program or setting is rated anew."),
            (rating => withSigns && rating.Bound == "at-least", "≥ marks a perfect score against the rest, which gives only a floor."),
            (rating => withSigns && rating.Bound == "at-most", "≤ marks a score of nothing against the rest, which gives only a ceiling."),
            (rating => withSigns && rating.Bound == "between", "≈ marks a rough figure, from results that were all one-sided."),
        ];
        return marks.Where(mark => rows.Any(mark.Applies)).Select(mark => mark.Text);
    }

    private static string Heading(Rating member, Rating? given)
    {
        string who = member.Imported ? "Imported players" : "Engines";
        if (given is null)
            return $"{who} that these games do not connect to a reference. Their mean is zero, and they compare only with each other.";
        if (given.Scale == "anchor")
            return $"{who} measured from the anchor, {given.Name}, which is fixed at {Whole(given.Elo)}.";
        string accuracy = References.CalibratedSizes.Contains(member.Size)
            ? $"is known to ±{References.On(member.Size).Min(reference => reference.Margin)} at best"
            : "is only estimated from other sizes";
        return $"{who} on the fixed scale, where GNU Go at level 10 is {References.GnuGoElo}. On this size the scale itself {accuracy}.";
    }
}
