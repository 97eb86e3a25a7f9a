using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tournaments.Formats;

/// <summary>
/// One engine plays the references. Each round's opponent is the one whose result tells the most, and play ends when the rating is
/// precise enough or clearly lies beyond them.
/// </summary>
internal sealed class RatingFormat(FormatSettings settings) : TournamentFormat
{
    /// <summary>How far past the weakest and the strongest reference a rating is looked for, and how finely.</summary>
    private const int Overhang = 600;
    private const int Spacing = 10;

    /// <summary>An engine is beyond the references once it is this sure to be this far past the last, after this many games.</summary>
    private const double Confidence = 0.975;
    private const double Beyond = 100;
    private const int FewestGames = 20;

    private readonly List<RatedGame> _games = [];
    private bool? _isComplete = false;

    public override bool IsComplete => _isComplete ??= IsPrecise() || IsBeyondReferences();

    /// <summary>In the fit they are numbered by their place here, and the engine is -1.</summary>
    private OrderedDictionary<string, double> References => field ??= new(settings.References);

    /// <summary>The log-likelihood of the games so far, at each rating that the engine may have.</summary>
    private Dictionary<int, double> Likelihoods => field ??= PossibleRatings().ToDictionary(elo => elo, _ => 0.0);

    /// <summary>With one game at a time, each choice waits for the results before it.</summary>
    public override bool RoundsOverlap(bool learnsByRound) => settings.Concurrency > 1 && !learnsByRound;

    public override string? EngineCountProblem(int engines) =>
        engines == 1 ? null : "a rating takes one engine, and adds the references by itself: give one [[engine]] table.";

    public override int PairsInRound(int engines) => 1;

    public override void Record(GameOutcome outcome)
    {
        _games.Add(new RatedGame(References.IndexOf(outcome.Black), References.IndexOf(outcome.White), outcome.BlackScore));
        string opponent = References.ContainsKey(outcome.Black) ? outcome.Black : outcome.White;
        double score = 1 - outcome.ScoreOf(opponent);
        foreach (int elo in PossibleRatings())
        {
            double lead = elo - References[opponent];
            Likelihoods[elo] += (score * Math.Log(Elo.ExpectedScore(lead))) + ((1 - score) * Math.Log(Elo.ExpectedScore(-lead)));
        }

        _isComplete = null;
    }

    public override IReadOnlyList<(string First, string Second)> Pair(int round, Entrants entrants)
    {
        var chances = Chances();
        double Information(double opponent) =>
            chances.Sum(rating => rating.Chance * Elo.ExpectedScore(rating.Elo - opponent) * Elo.ExpectedScore(opponent - rating.Elo));
        string engine = entrants.Listed[0];
        return entrants.Available.Contains(engine) ? [(engine, References.MaxBy(reference => Information(reference.Value)).Key)] : [];
    }

    private IEnumerable<int> PossibleRatings() =>
        Enumerable.Sequence((int)References.Values.Min() - Overhang, (int)References.Values.Max() + Overhang, Spacing);

    /// <summary>The probability of each rating, if all were alike before the first game.</summary>
    private List<(int Elo, double Chance)> Chances()
    {
        double highest = Likelihoods.Values.Max();
        double sum = Likelihoods.Values.Sum(likelihood => Math.Exp(likelihood - highest));
        return [.. Likelihoods.Select(rating => (rating.Key, Math.Exp(rating.Value - highest) / sum))];
    }

    /// <summary>Asks the fit that the published ratings come from, so that their interval is the one that was asked for.</summary>
    private bool IsPrecise()
    {
        GivenRating? Given(int player) => player < 0 ? null : new GivenRating(References.GetAt(player).Value, RatingScale.Fixed);
        var rating = RatingTable.Fit(_games, Given).Ratings.Single(rating => !rating.IsGiven);
        return rating.Bound == RatingBound.None && rating.Margin <= settings.Precision;
    }

    private bool IsBeyondReferences()
    {
        double least = References.Values.Min() - Beyond;
        double most = References.Values.Max() + Beyond;
        double outside = Chances().Where(rating => rating.Elo < least || rating.Elo > most).Sum(rating => rating.Chance);
        return _games.Count >= FewestGames && outside >= Confidence;
    }
}
