using MathNet.Numerics.Distributions;

namespace RetrievalGoArena.Tournaments.Ratings;

/// <summary>Maximum-likelihood Elo. Draws count half, and each setting has its own colour advantage.</summary>
/// <param name="Ratings">By group, best first.</param>
/// <param name="BlackAdvantage">In Elo, by group and setting.</param>
public sealed record RatingTable(
    IReadOnlyList<Rating> Ratings,
    IReadOnlyDictionary<(int Group, int Setting), double> BlackAdvantage
)
{
    /// <param name="anchor">A player whose rating is fixed. Other groups, or all without one, have a mean of zero.</param>
    public static RatingTable Fit(IEnumerable<RatedGame> games, (int Player, double Elo)? anchor = null) =>
        Fit(games, player => player == anchor?.Player ? new GivenRating(anchor.Value.Elo, RatingScale.Anchor) : null);

    /// <param name="givenRating">Says which players are anchors or references. In an anchor's group, references are fitted too.</param>
    /// <param name="checkpoint">Called often. It may block to pause the fit, or throw to cancel it.</param>
    public static RatingTable Fit(IEnumerable<RatedGame> games, Func<int, GivenRating?> givenRating, Action? checkpoint = null)
    {
        var (players, tallies) = Count(games);
        var given = WithoutAnchoredReferences([.. players.Select(givenRating)], tallies);
        List<Tally> connections = [.. tallies, .. LinksBetweenReferences(given)];
        int[] groups = ResultGraph.Groups(players.Count, connections);
        int[] tiers = ResultGraph.Tiers(players.Count, connections);
        var byGroup = tallies.ToLookup(tally => groups[tally.Black]);
        var ratings = new List<Rating>();
        var advantages = new Dictionary<(int, int), double>();
        int number = 0;
        var largestFirst = Enumerable
            .Range(0, players.Count)
            .GroupBy(player => groups[player])
            .Select(group => group.ToArray())
            .OrderByDescending(members => members.Length);
        foreach (int[] members in largestFirst)
        {
            number++;
            var own = byGroup[groups[members[0]]].ToList();
            int[] settings = [.. own.Select(tally => tally.Setting).Distinct().Order()];
            int Local(int player) => Array.BinarySearch(members, player);
            var local = own.ConvertAll(tally =>
                tally with
                {
                    Black = Local(tally.Black),
                    White = Local(tally.White),
                    Setting = Array.BinarySearch(settings, tally.Setting),
                }
            );
            int[] localTiers = [.. members.Select(player => tiers[player])];
            GivenRating?[] localGiven = [.. members.Select(player => given[player])];
            double?[] fixedValues = [.. localGiven.Select(rating => rating?.Elo / Elo.PerLogit)];
            var fit = new GroupFit(fixedValues, settings.Length, [.. local, .. VirtualDraws(local, localTiers)], checkpoint);
            for (int index = 0; index < settings.Length; index++)
                advantages[(number, settings[index])] = fit.Values[members.Length + index] * Elo.PerLogit;
            foreach (var rating in Describe(fit, [.. members.Select(player => players[player])], local, localTiers, number, localGiven))
            {
                // Each interval is worked out as it is enumerated, and together they cost as much as the fit.
                checkpoint?.Invoke();
                ratings.Add(rating);
            }
        }

        return new RatingTable(ratings, advantages);
    }

    private static (List<int> Players, List<Tally> Tallies) Count(IEnumerable<RatedGame> games)
    {
        var players = new List<int>();
        var indices = new Dictionary<int, int>();
        var tallies = new Dictionary<(int, int, int), Tally>();
        int Index(int player)
        {
            if (indices.TryAdd(player, players.Count))
                players.Add(player);
            return indices[player];
        }

        foreach (var game in games.Where(game => game.Black != game.White))
        {
            var key = (Black: Index(game.Black), White: Index(game.White), game.Setting);
            var tally = tallies.GetValueOrDefault(key);
            tallies[key] = new Tally(
                key.Black,
                key.White,
                key.Setting,
                tally.Games + 1,
                tally.BlackPoints + game.BlackScore,
                tally.Draws + (game.BlackScore == 0.5 ? 1 : 0)
            );
        }

        return (players, [.. tallies.Values]);
    }

    private static GivenRating?[] WithoutAnchoredReferences(GivenRating?[] given, List<Tally> tallies)
    {
        int[] groups = ResultGraph.Groups(given.Length, tallies);
        HashSet<int> anchored = [.. groups.Where((_, player) => given[player]?.Scale == RatingScale.Anchor)];
        return [.. given.Select((rating, player) => rating?.Scale == RatingScale.Fixed && anchored.Contains(groups[player]) ? null : rating)];
    }

    /// <summary>A draw between each reference and the next, which connects them but is not fitted.</summary>
    private static IEnumerable<Tally> LinksBetweenReferences(GivenRating?[] given) =>
        Enumerable
            .Range(0, given.Length)
            .Where(player => given[player]?.Scale == RatingScale.Fixed)
            .GroupBy(player => given[player]!.Value.Ladder)
            .SelectMany(ladder => ladder.Zip(ladder.Skip(1), (one, next) => new Tally(one, next, Setting: -1, Games: 1, 0.5, Draws: 1)));

    /// <summary>
    /// One imagined draw for each lesser tier, spread over its games against the others, keeps a perfect score finite. Other
    /// ratings are left alone.
    /// </summary>
    private static IEnumerable<Tally> VirtualDraws(List<Tally> tallies, int[] tiers)
    {
        var across = tallies.FindAll(tally => tiers[tally.Black] != tiers[tally.White]);
        var games = across
            .SelectMany(tally => new[] { (Tier: tiers[tally.Black], tally.Games), (Tier: tiers[tally.White], tally.Games) })
            .AggregateBy(side => side.Tier, 0.0, (sum, side) => sum + side.Games)
            .ToDictionary();
        return across.Select(tally =>
        {
            double share = tally.Games / Math.Min(games[tiers[tally.Black]], games[tiers[tally.White]]);
            return new Tally(tally.Black, tally.White, Setting: -1, share, share / 2, Draws: 0);
        });
    }

    private static IEnumerable<Rating> Describe(
        GroupFit fit,
        int[] players,
        List<Tally> tallies,
        int[] tiers,
        int group,
        GivenRating?[] given
    )
    {
        var records = new (double Games, double Points, double Draws)[players.Length];
        var beatOthers = new HashSet<int>();
        var lostToOthers = new HashSet<int>();
        foreach (var tally in tallies)
        {
            foreach (
                var (player, points) in new[] { (tally.Black, tally.BlackPoints), (tally.White, tally.Games - tally.BlackPoints) }
            )
            {
                records[player] = (
                    records[player].Games + tally.Games,
                    records[player].Points + points,
                    records[player].Draws + tally.Draws
                );
                if (tiers[tally.Black] != tiers[tally.White])
                    (points > 0 ? beatOthers : lostToOthers).Add(tiers[player]);
            }
        }

        var largest = tiers.CountBy(tier => tier).MaxBy(tier => tier.Value);
        int firstGiven = Array.FindIndex(given, rating => rating is not null);
        var scale = firstGiven < 0 ? RatingScale.Relative : given[firstGiven]!.Value.Scale;
        RatingBound BoundOf(int tier)
        {
            if (scale == RatingScale.Fixed ? tier == tiers[firstGiven] : tier == largest.Key && largest.Value > 1)
                return RatingBound.None;
            if (!lostToOthers.Contains(tier))
                return RatingBound.AtLeast;
            return beatOthers.Contains(tier) ? RatingBound.Between : RatingBound.AtMost;
        }

        int[] order = [.. Enumerable.Range(0, players.Length).OrderByDescending(player => Math.Round(fit.Values[player], 6))];
        return order.Select(
            (player, place) =>
            {
                var (games, points, draws) = records[player];
                int wins = (int)(points - (draws / 2));
                int next = place + 1 < order.Length ? order[place + 1] : -1;
                double error = next < 0 ? 0 : fit.ErrorOfGap(player, next);
                return new Rating(
                    players[player],
                    given[player]?.Elo ?? fit.Values[player] * Elo.PerLogit,
                    Elo.Z95 * Elo.PerLogit * fit.Error(player),
                    wins,
                    (int)draws,
                    (int)(games - draws) - wins,
                    group,
                    BoundOf(tiers[player]),
                    error > 0 ? Normal.CDF(0, 1, (fit.Values[player] - fit.Values[next]) / error) : null
                )
                {
                    Scale = scale,
                    IsGiven = given[player] is not null,
                };
            }
        );
    }
}
