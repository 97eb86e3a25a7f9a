namespace RetrievalGoArena.Tournaments.Ratings;

/// <param name="Games">Up to and including this period.</param>
public sealed record HistoryPoint(int Player, int Period, double Elo, double Margin, int Games);

/// <summary>
/// Coulom's Whole-History Rating: each player's strength is a random walk, and all of it is fitted to all games at once. A player
/// that cannot change has no walk. Its curve is its rating from its games so far, and ends at its overall rating.
/// </summary>
public static class WholeHistory
{
    /// <summary>The spread, in Elo, of a player's change from one period to the next.</summary>
    public const double Drift = 25;

    /// <summary>How far, in Elo, a player's first period is presumed to lie from its overall rating.</summary>
    private const double FirstSpread = 400;

    /// <summary>The same for a perfect score, whose games would otherwise pull the curve away without end.</summary>
    private const double OneSidedSpread = 150;

    /// <summary>The same for a player that cannot change. It only steadies the first few points.</summary>
    private const double FixedSpread = 250;

    /// <param name="overall">
    /// The same games' plain ratings, which give the starting point, the scale's origin and the colour advantage.
    /// </param>
    /// <param name="changes">Whether a player's strength can change.</param>
    /// <param name="checkpoint">Called often. It may block to pause the fit, or throw to cancel it.</param>
    public static List<HistoryPoint> Fit(IReadOnlyList<RatedGame> games, RatingTable overall, Func<int, bool> changes, Action? checkpoint = null)
    {
        var rated = games.Where(game => game.Black != game.White).ToList();
        var periods = rated
            .SelectMany(game => new[] { (Player: game.Black, game.Period), (Player: game.White, game.Period) })
            .Distinct()
            .ToLookup(side => side.Player, side => side.Period);
        var careers = overall.Ratings.ToDictionary(
            rating => rating.Player,
            rating => new Career(rating, [.. periods[rating.Player].Order()])
        );
        foreach (var alike in rated.GroupBy(game => game with { BlackScore = 0 }))
        {
            checkpoint?.Invoke();
            var black = careers[alike.Key.Black];
            var white = careers[alike.Key.White];
            var count = alike.Count();
            var points = alike.Sum(game => game.BlackScore);
            int blackAt = Array.BinarySearch(black.Periods, alike.Key.Period);
            int whiteAt = Array.BinarySearch(white.Periods, alike.Key.Period);
            double advantage = overall.BlackAdvantage[(black.Overall.Group, alike.Key.Setting)] / Elo.PerLogit;
            black.Results.Add(new Result(blackAt, white.Values, whiteAt, advantage, count, points));
            white.Results.Add(new Result(whiteAt, black.Values, blackAt, -advantage, count, count - points));
        }

        // Each sweep moves every player to its best curve, given the others.
        var changing = careers.Values.Where(career => changes(career.Overall.Player)).ToList();
        for (int sweep = 0; sweep < 200; sweep++)
        {
            checkpoint?.Invoke();
            double largestChange = 0;
            foreach (var career in changing)
                largestChange = Math.Max(largestChange, career.Improve());
            if (largestChange <= 1e-3)
                break;
        }

        return [.. careers.Values.SelectMany(career => changes(career.Overall.Player) ? career.Points() : career.RatingsSoFar())];
    }

    private readonly record struct Result(int At, double[] Opponent, int OpponentAt, double Advantage, int Games, double Points);

    private sealed class Career(Rating overall, int[] periods)
    {
        private static readonly double DriftVariance = Math.Pow(Drift / Elo.PerLogit, 2);

        private readonly double _firstPrecision = Math.Pow(
            Elo.PerLogit / (overall.Bound == RatingBound.None ? FirstSpread : OneSidedSpread),
            2
        );
        private readonly double[] _curvature = new double[periods.Length];

        public Rating Overall => overall;

        public int[] Periods => periods;

        public double[] Values { get; } = [.. periods.Select(_ => overall.Elo / Elo.PerLogit)];

        public List<Result> Results { get; } = [];

        /// <summary>One Newton step on the whole curve, whose Hessian is tridiagonal. Returns the largest change.</summary>
        public double Improve()
        {
            double[] step = new double[periods.Length];
            Array.Clear(_curvature);
            _curvature[0] = _firstPrecision;
            step[0] = _firstPrecision * ((overall.Elo / Elo.PerLogit) - Values[0]);
            foreach (var result in Results)
            {
                double chance = Chance(result);
                step[result.At] += result.Points - (result.Games * chance);
                _curvature[result.At] += result.Games * chance * (1 - chance);
            }

            for (int at = 1; at < periods.Length; at++)
            {
                double pull = Tie(at) * (Values[at] - Values[at - 1]);
                step[at - 1] += pull;
                step[at] -= pull;
                _curvature[at - 1] += Tie(at);
                _curvature[at] += Tie(at);
            }

            double[] pivots = Pivots(forward: true);
            for (int at = 1; at < periods.Length; at++)
                step[at] += Tie(at) * step[at - 1] / pivots[at - 1];
            for (int at = periods.Length - 1; at >= 0; at--)
                step[at] = (step[at] + (at + 1 < periods.Length ? Tie(at + 1) * step[at + 1] : 0)) / pivots[at];
            double largest = step.Max(Math.Abs);
            for (int at = 0; at < periods.Length; at++)
                Values[at] += step[at] / Math.Max(1, largest);
            return largest;
        }

        /// <summary>The intervals take the opponents' curves as known.</summary>
        public IEnumerable<HistoryPoint> Points()
        {
            var forward = Pivots(forward: true);
            var backward = Pivots(forward: false);
            var games = Results.ToLookup(result => result.At, result => result.Games);
            int total = 0;
            for (int at = 0; at < periods.Length; at++)
            {
                double margin = Elo.Z95 * Elo.PerLogit / Math.Sqrt(forward[at] + backward[at] - _curvature[at]);
                total += games[at].Sum();
                yield return new HistoryPoint(overall.Player, periods[at], Values[at] * Elo.PerLogit, margin, total);
            }
        }

        /// <summary>Each is one Newton step from the overall rating, on the games up to its period.</summary>
        public IEnumerable<HistoryPoint> RatingsSoFar()
        {
            double Surprise(Result result) => result.Points - (result.Games * Chance(result));
            double Information(Result result) => result.Games * Chance(result) * (1 - Chance(result));
            double prior = Math.Pow(Elo.PerLogit / FixedSpread, 2);
            double allInformation = Results.Sum(Information);

            // Changing opponents and a perfect score leave a surprise over all games, which the overall rating does not follow.
            double leftOver = Results.Sum(Surprise) / allInformation;
            var byPeriod = Results.ToLookup(result => result.At);
            double surprise = 0;
            double information = 0;
            int games = 0;
            for (int at = 0; at < periods.Length; at++)
            {
                surprise += byPeriod[at].Sum(Surprise);
                information += byPeriod[at].Sum(Information);
                games += byPeriod[at].Sum(result => result.Games);
                double step = overall.IsGiven ? 0 : (surprise - (leftOver * information)) / (information + prior);
                double margin = overall.Margin * Math.Sqrt((allInformation + prior) / (information + prior));
                yield return new HistoryPoint(overall.Player, periods[at], overall.Elo + (step * Elo.PerLogit), margin, games);
            }
        }

        private double Chance(Result result) => Elo.Logistic(Values[result.At] - result.Opponent[result.OpponentAt] + result.Advantage);

        /// <summary>The precision that ties a period to the one before it.</summary>
        private double Tie(int at) => 1 / (DriftVariance * (periods[at] - periods[at - 1]));

        private double[] Pivots(bool forward)
        {
            double[] pivots = [.. _curvature];
            for (int done = 1; done < pivots.Length; done++)
            {
                var (at, before) = forward ? (done, done - 1) : (pivots.Length - 1 - done, pivots.Length - done);
                pivots[at] -= Math.Pow(Tie(Math.Max(at, before)), 2) / pivots[before];
            }

            return pivots;
        }
    }
}
