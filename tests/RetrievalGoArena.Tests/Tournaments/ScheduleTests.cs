using CsCheck;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Formats;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Tests;

public class ScheduleTests
{
    [Fact]
    public void A_round_robin_has_every_pair_meet_with_colours_balanced() =>
        Gen.Select(Gen.Int[2, 9], Gen.Int[1, 4], Gen.Int[1, 3])
            .Check(60, test =>
            {
                var (engines, perPair, rounds) = test;
                var games = PlayOut(FormatKind.RoundRobin, engines, perPair, rounds);
                Assert.Equal(
                    Enumerable.Range(1, engines * (engines - 1) / 2 * perPair * rounds),
                    games.Select(game => game.Number)
                );
                Assert.All(games.CountBy(game => (game.Round, Pair(game))), meeting => Assert.Equal(perPair, meeting.Value));
                Assert.All(games.GroupBy(game => (Pair(game), game.Opening)), opening =>
                    Assert.Equal(opening.Count(), opening.DistinctBy(game => game.Black).Count())
                );
                Assert.All(Names(engines), name =>
                    Assert.InRange(games.Count(game => game.Black == name) - games.Count(game => game.White == name), -1, 1)
                );
            });

    [Fact]
    public void Every_format_plans_as_many_games_as_it_says()
    {
        // A rating needs references, and has tests of its own.
        foreach (var format in Enum.GetValues<FormatKind>().Except([FormatKind.Rating]))
        {
            int engines = format == FormatKind.Match ? 2 : 7;
            Assert.Equal(Config(format, engines, 3, 1).GamesInRound(), PlayOut(format, engines, 3, 1).Count);
        }
    }

    [Fact]
    public void A_gauntlet_pairs_only_its_first_engine() =>
        Assert.Equal(["0 1", "0 2", "0 3"], PlayOut(FormatKind.Gauntlet, 4, 2, 2).Select(Pair).Distinct().Order());

    [Fact]
    public void Swiss_pairs_winners_with_winners_and_avoids_rematches()
    {
        var games = PlayOut(FormatKind.Swiss, engines: 8, perPair: 1, rounds: 5);
        Assert.Equal(20, games.Select(Pair).Distinct().Count());
        Assert.Equal(["0 2", "4 6", "1 3", "5 7"], games.Where(game => game.Round == 2).Select(Pair));
        Assert.All(Names(8), name => Assert.InRange(games.Count(game => game.Black == name), 2, 3));
    }

    [Fact]
    public void Swiss_gives_each_engine_one_bye_before_any_has_two()
    {
        var games = PlayOut(FormatKind.Swiss, engines: 5, perPair: 2, rounds: 5);
        Assert.All(Names(5), name => Assert.Equal(8, games.Count(game => game.Black == name || game.White == name)));
    }

    [Fact]
    public void A_ladder_comes_to_pair_neighbours_and_leaves_nobody_out()
    {
        var late = PlayOut(FormatKind.Ladder, engines: 10, perPair: 2, rounds: 1500).Skip(1500).ToList();

        // Opponents drawn at random would be 3.7 places apart.
        Assert.InRange(late.Average(game => Math.Abs(game.Black[0] - game.White[0])), 1, 2.6);
        Assert.All(Names(10), name => Assert.InRange(late.Count(game => game.Black == name), 75, 300));
    }

    [Fact]
    public void A_restart_keeps_exactly_the_unplayed_games()
    {
        var config = Config(FormatKind.RoundRobin, 3, 2, 2);
        var planned = new Schedule(config, [], [], (_, _) => true).PlanRound(Names(3));
        var resumed = new Schedule(config, planned, [Outcome(planned[0]), Outcome(planned[4])], (_, _) => true);
        Assert.Equal([2, 3, 4, 6], resumed.Waiting.Select(game => game.Number));
        Assert.Equal((7, 2), resumed.PlanRound(Names(3)).Select(game => (game.Number, game.Round)).First());
    }

    [Fact]
    public void Random_openings_repeat_for_a_number_and_differ_between_numbers()
    {
        var config = Config(FormatKind.Match, 2, 2, 1) with { RandomOpenings = 4 };
        Assert.Equal(new Openings(config).Get(7).Moves, new Openings(config).Get(7).Moves);
        Assert.Equal(
            20,
            Enumerable.Range(0, 20).Select(number => new Openings(config).Get(number).FinalBoard().Hash).Distinct().Count()
        );
    }

    private static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(number => $"{number}")];

    private static string Pair(ScheduledGame game) => string.Join(' ', new[] { game.Black, game.White }.Order());

    /// <summary>The lower number always wins.</summary>
    private static GameOutcome Outcome(ScheduledGame game) =>
        new(game.Number, game.Round, game.Black, game.White, game.Black[0] < game.White[0] ? 1 : 0);

    private static TournamentConfig Config(FormatKind format, int engines, int perPair, int rounds) =>
        new("test", format, [.. Names(engines).Select(name => new EngineSpec(name, EngineKind.Random))])
        {
            GamesPerPair = perPair,
            Rounds = rounds,
        };

    private static List<ScheduledGame> PlayOut(FormatKind format, int engines, int perPair, int rounds)
    {
        var (schedule, games) = (
            new Schedule(Config(format, engines, perPair, rounds), [], [], (_, _) => true),
            new List<ScheduledGame>()
        );
        while (schedule.HasMoreRounds)
        {
            foreach (var game in schedule.PlanRound(Names(engines)))
            {
                schedule.Start(game);
                schedule.Finish(Outcome(game));
                games.Add(game);
            }
        }

        return games;
    }
}
