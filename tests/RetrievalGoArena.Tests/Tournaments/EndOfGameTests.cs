using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Refereeing;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

public class EndOfGameTests
{
    private const string Silent = "stones=0";
    private const string Names = "stones=0 commands=final_status_list";
    private const string CleansUp = "commands=final_status_list,kgs-genmove_cleanup";

    /// <summary>Black has 45 points and White 36, once the white stone at A9 is taken off.</summary>
    private static readonly GameOrder Ending = Order with
    {
        Start = Position(
            Stone.Black,
            "O...XO...",
            ".X..XO.O.",
            ".X..XO.O.",
            ".X..XO.O.",
            "XXXXXOOOO",
            ".X..XO.O.",
            ".X..XO.O.",
            ".X..XO.O.",
            "....XO..."
        ) with
        {
            Komi = 7,
            Black = "black",
            White = "white",
        },
        Scoring = ScoringRule.Auto,
    };

    [Theory]
    [InlineData(Names + " dead=A9", Names + " dead=A9", EndReason.AgreedDeadStones)]
    [InlineData(Silent, Silent, EndReason.RefereeDecision)]
    [InlineData(Names + " dead=A9", Silent, EndReason.RefereeDecision)]
    [InlineData(Silent, Names + " dead=A9", EndReason.RefereeDecision)]
    [InlineData(Names + " dead=A9", Names, EndReason.RefereeDecision)]
    [InlineData(Silent, Names + " dead=E5", EndReason.RefereeDecision)]
    [InlineData(Names + " dead=A9,F1", Silent, EndReason.RefereeDecision)]
    [InlineData(Names + " crashes-in=final_status_list", Names + " dead=A9", EndReason.RefereeDecision)]
    public void A_dead_stone_is_taken_off_whoever_fails_to_name_it(string black, string white, EndReason reason)
    {
        var played = Play(Mock(black.Split(' ')), Mock(white.Split(' ')), Ending);
        var exported = SgfReader.Parse(SgfWriter.Write(played.Record));
        Assert.Equal(("B+2", reason, 2), (played.Record.Result.ToString(), played.Reason, played.Record.Moves.Count));
        Assert.Equal([0], exported.DeadStones);
        Assert.Equal(2, exported.Score());
    }

    [Theory]
    [InlineData(".X.X.O. XXXX.OO .....O. .X...OO .....O. .....OO .....O.", 0)]
    [InlineData(".X.X.O. XXXX.OO OO...O. .XO..OO OO...O. .....OO .....O.", 1)]
    public void The_arena_is_asked_only_about_stones_that_are_cut_off_from_pass_alive_ones(string diagram, int expectedQuestions)
    {
        int questions = 0;
        PointSet AllDead(GameRecord start, Board board, IReadOnlyList<PointSet> claims)
        {
            questions++;
            return board.ChainsWhere(_ => true);
        }

        using var black = Mock(Silent);
        using var white = Mock(Silent);
        var order = Ending with { Start = Position(Stone.Black, diagram.Split(' ')) };
        var played = new Referee(order, black, white, judge: null, CancellationToken.None) { DeadStoneFinder = AllDead }.Play();
        Assert.Equal((expectedQuestions, expectedQuestions), (questions, played.Record.DeadStones.Count));
    }

    [Fact]
    public void A_player_that_can_clean_up_shows_that_it_is_right()
    {
        var played = Play(Mock("moves=pass,A8,B9", CleansUp, "dead=A9"), Mock(Silent), Ending);
        Assert.Equal(("B+2", 7), (played.Record.Result.ToString(), played.Record.Moves.Count));
        Assert.Empty(played.Record.DeadStones);
    }

    [Fact]
    public void Under_territory_scoring_cleaning_up_costs_no_points()
    {
        var order = Ending with { Scoring = ScoringRule.Territory };
        var agreed = Play(Mock([.. Names.Split(' '), "dead=A9"]), Mock([.. Names.Split(' '), "dead=A9"]), order);
        var disputed = Play(Mock("moves=pass,A8,B9", CleansUp, "dead=A9"), Mock(Names.Split(' ')), order);
        Assert.Equal(("B+2", "B+2"), (agreed.Record.Result.ToString(), disputed.Record.Result.ToString()));
        Assert.Equal(agreed.Record.Moves, disputed.Record.Moves);
        Assert.Equal([0], disputed.Record.DeadStones);
    }

    [Theory]
    [InlineData("H1", "F3,H1")]
    [InlineData("F3,H1", "H1")]
    public void A_disputed_group_is_settled_by_playing_the_position_on(string black, string white)
    {
        // White's corner has one eye. Without a search, the first shipped network took it for alive.
        var start = Position(
            Stone.Black,
            "XXXXXX...",
            "OOXOX....",
            "..OOOXX..",
            "OOOO.OXX.",
            ".OXO.OOX.",
            "OOXOOXXXX",
            "OXXXXOX..",
            "OOX.XOOXX",
            "OOOX.O.O."
        );
        var order = Ending with { Start = start with { Komi = 7 }, Scoring = ScoringRule.Territory };
        var played = Play(Mock([.. Names.Split(' '), $"dead={black}"]), Mock([.. Names.Split(' '), $"dead={white}"]), order);
        Assert.Equal(["F3", "F2", "G2", "F1", "H1"], played.Record.DeadStones.Select(Grid.Of(9).Name));
    }

    [Fact]
    public void On_a_board_without_a_network_playouts_find_the_dead_stone()
    {
        var start = Position(Stone.Black, "O.XO.", "XXXOO", ".XXO.", "XXXOO", ".XXO.") with { Komi = 0.5 };
        Assert.Equal("B+4.5", Play(Mock(Silent), Mock(Silent), Ending with { Start = start }).Record.Result.ToString());
    }

    [Theory]
    [InlineData("commands=final_score score=B+2", 1)]
    [InlineData("commands=final_status_list dead=A9", 1)]
    [InlineData("commands=final_score score=W+0.5", 0)]
    [InlineData("commands=final_score score=unclear", 0)]
    public void Explicit_area_scoring_keeps_its_meaning_and_warns_of_another_winner(string habits, int warnings)
    {
        var played = Play(Mock([Silent, .. habits.Split(' ')]), Mock(Silent), Ending with { Scoring = ScoringRule.Area });
        Assert.Equal((Stone.White, EndReason.Counted, warnings), (played.Record.Result.Winner, played.Reason, played.Warnings.Count));
        Assert.All(played.Warnings, warning => Assert.StartsWith("black counts B+2, which names the other winner", warning));
    }

    [Fact]
    public void A_tournament_of_the_first_release_gets_no_opinion_from_the_arena()
    {
        var played = Play(Mock(Silent), Mock(Silent), Ending with { Scoring = ScoringRule.Agreement, KeepsFirstRules = true });
        Assert.Equal((Stone.White, 4), (played.Record.Result.Winner, played.Record.Moves.Count));
    }

    [Fact]
    public void The_built_in_agent_names_dead_stones_as_a_referee_engine()
    {
        var judge = BuiltInEngines.Create(new EngineSpec("referee", EngineKind.Baseline), () => null!);
        var played = Play(Mock(Silent), Mock(Silent), Ending with { Scoring = ScoringRule.Agreement }, judge);
        Assert.Equal(("B+2", EndReason.RefereeDecision), (played.Record.Result.ToString(), played.Reason));
    }

    [SkippableFact]
    public void Plain_gnu_go_beats_a_random_player()
    {
        var plain = new EngineSpec("gnugo", EngineKind.Gtp)
        {
            Command = [Outside.Program("gnugo"), "--mode", "gtp", "--level", "1", "--positional-superko", "--seed", "5"],
        };
        var random = BuiltInEngines.Create(new EngineSpec("random", EngineKind.Random), () => null!);
        Assert.Equal(Stone.White, Play(random, Gtp(plain), Order with { Scoring = ScoringRule.Auto }).Record.Result.Winner);
    }
}
