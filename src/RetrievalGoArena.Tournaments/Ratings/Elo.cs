namespace RetrievalGoArena.Tournaments.Ratings;

/// <summary>The logistic Elo scale, on which 400 points are odds of ten to one.</summary>
public static class Elo
{
    /// <summary>Elo points for each unit of log-odds.</summary>
    public static readonly double PerLogit = 400 / Math.Log(10);

    /// <summary>Standard errors on each side of a 95% interval.</summary>
    public const double Z95 = 1.959964;

    public static double ExpectedScore(double lead) => Logistic(lead / PerLogit);

    internal static double Logistic(double logit) => 1 / (1 + Math.Exp(-logit));
}

/// <summary>One game, as the ratings see it. Players and settings are numbered by the caller.</summary>
/// <param name="BlackScore">1, 0.5 or 0.</param>
/// <param name="Setting">Games with the same size, komi and handicap share one colour advantage.</param>
/// <param name="Period">When it was played, for a history.</param>
public readonly record struct RatedGame(int Black, int White, double BlackScore, int Setting = 0, int Period = 0);
