namespace RetrievalGoArena.Tournaments.Ratings;

public enum RatingBound
{
    /// <summary>An ordinary estimate.</summary>
    None,

    /// <summary>It never lost a point to the rest, so the rating is only a floor.</summary>
    AtLeast,

    /// <summary>It never took a point from the rest, so the rating is only a ceiling.</summary>
    AtMost,

    /// <summary>It took every point from some and none from the others.</summary>
    Between,
}

/// <summary>What a group's ratings are measured from.</summary>
public enum RatingScale
{
    /// <summary>The group's own mean, which is zero.</summary>
    Relative,

    /// <summary>A player whose rating the user has fixed.</summary>
    Anchor,

    /// <summary>The references' shipped ratings.</summary>
    Fixed,
}

/// <summary>A rating that is given, and not fitted.</summary>
/// <param name="Ladder">References with the same number here compare with each other, even if no games connect them.</param>
public readonly record struct GivenRating(double Elo, RatingScale Scale, int Ladder = 0);

/// <param name="Margin">Half the width of the 95% interval.</param>
/// <param name="Group">Ratings compare only within a group. The largest is 1.</param>
/// <param name="Superiority">The likelihood that it is stronger than the next in its group.</param>
public sealed record Rating(
    int Player,
    double Elo,
    double Margin,
    int Wins,
    int Draws,
    int Losses,
    int Group,
    RatingBound Bound,
    double? Superiority
)
{
    public int Games => Wins + Draws + Losses;

    public RatingScale Scale { get; init; }

    /// <summary>Whether it is the anchor or a reference, whose rating was not fitted.</summary>
    public bool IsGiven { get; init; }
}
