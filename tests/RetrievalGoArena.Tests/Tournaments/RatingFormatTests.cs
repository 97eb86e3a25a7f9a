using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Scheduling;
using Xunit.Abstractions;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

/// <summary>Simulated engines against the shipped ratings of the references.</summary>
public class RatingFormatTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, double> Shipped = References.On(9).ToDictionary(level => level.Name, level => level.Elo);

    [Fact]
    public void It_reaches_100_Elo_within_80_games_and_its_interval_covers_the_truth()
    {
        const int Runs = 100;
        var random = new Random(1);
        var results = Enumerable.Range(0, Runs).Select(_ =>
        {
            double truth = double.Lerp(Shipped.Values.Min(), Shipped.Values.Max(), random.NextDouble());
            return (Truth: truth, Found: Fit(Play(Read("format = 'rating'" + Seat("new", "random")), truth, random)));
        }).ToList();
        int covered = results.Count(run => Math.Abs(run.Found.Elo - run.Truth) <= run.Found.Margin);
        int[] games = [.. results.Select(run => run.Found.Games).Order()];
        output.WriteLine($"Covered {covered} of {Runs}. Games: median {games[Runs / 2]}, most {games[^1]}.");
        Assert.InRange(covered, 0.88 * Runs, 0.99 * Runs);
        Assert.InRange(games[^3], 40, 80);
        Assert.InRange(results.Count(run => run.Found.Margin > 100), 0, 2);
    }

    [Theory]
    [InlineData(-3000, RatingBound.AtMost)]
    [InlineData(6000, RatingBound.AtLeast)]
    public void It_stops_soon_for_an_engine_beyond_the_references(double truth, RatingBound bound)
    {
        var found = Fit(Play(Read("format = 'rating'" + Seat("new", "random")), truth, new Random(2)));
        Assert.Equal((bound, 20), (found.Bound, found.Games));
    }

    [Theory]
    [InlineData(300)]
    [InlineData(2200)]
    public void A_ladder_soon_pairs_a_visitor_with_references_of_its_strength(double truth)
    {
        string references = string.Concat(References.On(9).Select(level => Seat(level.Name, "reference", $"level = {level.Level}")));
        var late = Play(Read("format = 'ladder'\nrounds = 25" + references), truth, new Random(3)).Skip(10);
        Assert.InRange(late.Average(game => Math.Abs(Shipped[game.Black == "new" ? game.White : game.Black] - truth)), 0, 350);
    }

    [Theory]
    [InlineData("format = 'rating'\nsize = 5", "new", "7x7 to 19x19 only")]
    [InlineData("format = 'rating'", "reference-3", "a reference has this engine's name")]
    [InlineData("format = 'rating'\n[[engine]]\nname = 'other'\nkind = 'uct'", "new", "a rating takes one engine")]
    [InlineData("format = 'ladder'\nprecision = 50", "new", "'precision' applies to a rating")]
    public void A_mistake_in_its_file_is_named(string settings, string engine, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(settings + Seat(engine, "random"))).Message);

    private static TournamentConfig Read(string settings) => new TournamentFile($"name = 't'\n{settings}", "t.toml", ".").Read([], (_, _) => { });

    private static List<GameOutcome> Play(TournamentConfig config, double truth, Random random)
    {
        var schedule = new Schedule(config, [], [], (one, other) => one == "new" || other == "new");
        var outcomes = new List<GameOutcome>();
        while (schedule.HasMoreRounds)
        {
            foreach (var game in schedule.PlanRound([.. Shipped.Keys, "new"]))
            {
                double lead = Shipped.GetValueOrDefault(game.Black, truth) - Shipped.GetValueOrDefault(game.White, truth);
                outcomes.Add(new(game.Number, game.Round, game.Black, game.White, random.NextDouble() < Elo.ExpectedScore(lead) ? 1 : 0));
                schedule.Start(game);
                schedule.Finish(outcomes[^1]);
            }
        }

        return outcomes;
    }

    private static Rating Fit(List<GameOutcome> outcomes)
    {
        List<string> names = [.. Shipped.Keys];
        var games = outcomes.Select(game => new RatedGame(names.IndexOf(game.Black), names.IndexOf(game.White), game.BlackScore));
        var table = RatingTable.Fit(games, player => player < 0 ? null : new GivenRating(Shipped[names[player]], RatingScale.Fixed));
        return table.Ratings.Single(rating => rating.Player < 0);
    }
}
