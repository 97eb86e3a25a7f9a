using RetrievalGoArena.Tournaments.Ratings;
using Xunit.Abstractions;

namespace RetrievalGoArena.Tests;

public class RatingTests(ITestOutputHelper output)
{
    [Fact]
    public void Three_wins_in_four_are_191_Elo()
    {
        var table = RatingTable.Fit(
            [.. Series(1, 2, wins: 150, losses: 50), .. Series(2, 1, wins: 50, losses: 150)],
            anchor: (2, 1500)
        );
        Assert.Equal(1500 + (400 * Math.Log10(3)), table.Ratings[0].Elo, 0.01);

        // The standard error of log-odds is 1 / sqrt(n p q).
        Assert.Equal(1.96 * 173.718 / Math.Sqrt(400 * 0.75 * 0.25), table.Ratings[0].Margin, 0.1);
        Assert.Equal((1500, 0, 300), (table.Ratings[1].Elo, table.Ratings[1].Margin, table.Ratings[1].Losses));
        Assert.InRange(table.Ratings[0].Superiority!.Value, 0.9999, 1);
    }

    [Fact]
    public void A_colour_advantage_is_not_taken_for_strength()
    {
        var table = RatingTable.Fit([.. Series(1, 2, wins: 6400, losses: 3600), .. Series(2, 1, wins: 640, losses: 360)]);
        Assert.Equal(0, table.Ratings[0].Elo, 0.5);
        Assert.Equal(100, table.BlackAdvantage[(1, 0)], 1.0);
    }

    [Fact]
    public void Perfect_scores_and_separate_groups_are_finite_and_labelled()
    {
        var table = RatingTable.Fit([
            .. Series(1, 2, 10, 0),
            .. Series(2, 3, 6, 4),
            .. Series(3, 2, 4, 6),
            .. Series(4, 3, 0, 10),
            .. Series(8, 9, 2, 1),
        ]);
        Assert.Equal(
            [
                (1, 1, RatingBound.AtLeast),
                (2, 1, RatingBound.None),
                (3, 1, RatingBound.None),
                (4, 1, RatingBound.AtMost),
                (8, 2, RatingBound.None),
                (9, 2, RatingBound.None),
            ],
            table.Ratings.Select(rating => (rating.Player, rating.Group, rating.Bound))
        );
        Assert.Equal(400 * Math.Log10(1.5), table.Ratings[1].Elo - table.Ratings[2].Elo, 0.1);
        Assert.All(table.Ratings, rating => Assert.InRange(Math.Abs(rating.Elo) + rating.Margin, 1, 2000));
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    public void Intervals_cover_the_truth_95_times_in_100(double drawishness)
    {
        var (random, covered, total) = (new Random(1), 0, 0);
        for (int tournament = 0; tournament < 500; tournament++)
        {
            double[] truth = [.. Enumerable.Range(0, 6).Select(_ => 400 * random.NextDouble())];
            var games =
                from black in Enumerable.Range(0, 6)
                from white in Enumerable.Range(0, 6)
                from _ in Enumerable.Range(0, 10)
                select new RatedGame(black, white, Result(random, truth[black] - truth[white] + 40, drawishness));
            foreach (var rating in RatingTable.Fit([.. games]).Ratings)
                (covered, total) = (
                    covered + (Math.Abs(rating.Elo - truth[rating.Player] + truth.Average()) <= rating.Margin ? 1 : 0),
                    total + 1
                );
        }

        output.WriteLine($"Covered {covered} of {total}.");
        Assert.InRange((double)covered / total, 0.93, 0.97);
    }

    [Fact]
    public void History_follows_a_player_who_improves()
    {
        var random = new Random(2);
        RatedGame[] games =
        [
            .. from period in Enumerable.Range(1, 20)
            from other in Enumerable.Range(2, 4)
            from _ in Enumerable.Range(0, 50)
            from isBlack in new[] { true, false }
            let score = Result(random, 15 * period, 0)
            select isBlack ? new RatedGame(1, other, score, 0, period) : new RatedGame(other, 1, 1 - score, 0, period),
        ];
        var history = WholeHistory.Fit(games, RatingTable.Fit(games), changes: player => player == 1).ToLookup(point => point.Period);
        double Lead(int period) =>
            history[period].First(point => point.Player == 1).Elo
            - history[period].Where(point => point.Player != 1).Average(point => point.Elo);
        Assert.All(Enumerable.Range(1, 20), period => Assert.Equal(15 * period, Lead(period), 45.0));
        Assert.Equal(8000, history[20].First(point => point.Player == 1).Games);
    }

    [Fact]
    public void References_keep_their_ratings_and_connect_engines_that_never_met()
    {
        RatedGame[] games = [.. Even(1, 1500, wins: 150, losses: 50), .. Even(2, 2000, 30, 30), .. Even(3, 2000, 5, 0), .. Even(8, 9, 2, 1)];
        var ratings = RatingTable.Fit(games, AsReference).Ratings.ToDictionary(rating => rating.Player);
        Assert.Equal(1500 + (400 * Math.Log10(3)), ratings[1].Elo, 0.01);
        Assert.Equal(1.96 * 173.718 / Math.Sqrt(400 * 0.75 * 0.25), ratings[1].Margin, 0.1);
        Assert.Equal(2000, ratings[2].Elo, 0.01);
        Assert.Equal((2000, 0, RatingBound.None, true), (ratings[2000].Elo, ratings[2000].Margin, ratings[2000].Bound, ratings[2000].IsGiven));
        Assert.Equal(RatingBound.AtLeast, ratings[3].Bound);
        Assert.All([1, 2, 3], player => Assert.Equal((1, RatingScale.Fixed), (ratings[player].Group, ratings[player].Scale)));
        Assert.Equal((2, RatingScale.Relative), (ratings[8].Group, ratings[8].Scale));
    }

    [Fact]
    public void An_anchor_overrules_the_references_that_its_games_reach()
    {
        RatedGame[] games = [.. Even(1, 1500, wins: 150, losses: 50), .. Even(2, 2000, 30, 30)];
        var table = RatingTable.Fit(games, player => player == 1 ? new GivenRating(100, RatingScale.Anchor) : AsReference(player));
        var ratings = table.Ratings.ToDictionary(rating => rating.Player);
        Assert.Equal(100 - (400 * Math.Log10(3)), ratings[1500].Elo, 0.01);
        Assert.Equal((RatingScale.Anchor, false), (ratings[1500].Scale, ratings[1500].IsGiven));
        Assert.Equal(2000, ratings[2].Elo, 0.01);
        Assert.NotEqual(ratings[1].Group, ratings[2].Group);
    }

    [Fact]
    public void A_fixed_engines_curve_ends_at_its_rating_whatever_its_opponents_do()
    {
        var random = new Random(4);
        RatedGame[] games =
        [
            .. from period in Enumerable.Range(1, 30)
            from pair in new[] { (1, 2), (2, 1), (2, 3), (3, 1), (4, 2) }
            let lead = (pair.Item1 == 1 ? 20 * period : 0) - (pair.Item2 == 1 ? 20 * period : 0)
            select new RatedGame(pair.Item1, pair.Item2, pair.Item1 == 4 ? 0 : Result(random, lead, 0), 0, period),
        ];
        var table = RatingTable.Fit(games);
        var curves = WholeHistory.Fit(games, table, changes: player => player == 1).ToLookup(point => point.Player);
        Assert.All(table.Ratings.Where(rating => rating.Player != 1), rating =>
        {
            Assert.Equal(rating.Elo, curves[rating.Player].Last().Elo, 0.01);
            Assert.Equal(rating.Margin, curves[rating.Player].Last().Margin, 0.01);
            Assert.True(curves[rating.Player].First().Margin > rating.Margin);
        });
    }

    [Theory]
    [InlineData(new[] { 21_184, 40_708, 21_404 }, -1.57)]
    [InlineData(new[] { 223, 9863, 21_279, 10_037, 246 }, -3.07)]
    public void The_ratio_agrees_with_fastchess(int[] counts, double published) =>
        Assert.Equal(published, Sprt.LogLikelihoodRatio(counts, 0.5, 2.5), 0.01);

    [Theory]
    [InlineData(0, SprtVerdict.H1)]
    [InlineData(60, SprtVerdict.H0)]
    public void The_test_errs_as_often_as_it_says(double trueElo, SprtVerdict wrong)
    {
        const int Tests = 1500;
        var random = new Random(3);
        int errors = Enumerable
            .Range(0, Tests)
            .Count(_ =>
            {
                var sprt = new Sprt(new SprtSettings(0, 60, Alpha: 0.05, Beta: 0.05), "new");
                for (int game = 1; sprt.Verdict == SprtVerdict.Undecided; game++)
                    sprt.Record(new GameOutcome(game, 1, "new", "old", Result(random, trueElo, 0.1)));
                return sprt.Verdict == wrong;
            });
        output.WriteLine($"Wrong in {errors} of {Tests}.");
        Assert.InRange((double)errors / Tests, 0.03, 0.065);
    }

    private static IEnumerable<RatedGame> Series(int black, int white, int wins, int losses) =>
        Enumerable.Range(0, wins + losses).Select(index => new RatedGame(black, white, index < wins ? 1 : 0));

    private static IEnumerable<RatedGame> Even(int player, int other, int wins, int losses) =>
        [.. Series(player, other, wins, losses), .. Series(other, player, losses, wins)];

    /// <summary>A player with a large number is a reference, with that number as its rating.</summary>
    private static GivenRating? AsReference(int player) => player > 1000 ? new GivenRating(player, RatingScale.Fixed) : null;

    private static double Result(Random random, double lead, double drawishness)
    {
        double expected = Elo.ExpectedScore(lead),
            draws = 2 * drawishness * expected * (1 - expected),
            chance = random.NextDouble();
        return chance < draws ? 0.5
            : chance < expected + (draws / 2) ? 1
            : 0;
    }
}
