using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Tournaments.Refereeing;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

public class RefereeTests
{
    private const string NamesDead = "commands=final_status_list,kgs-genmove_cleanup";

    /// <summary>Black has the left, with a white stone at A3 inside it.</summary>
    private static readonly GameOrder Ending = Order with
    {
        Start = Position(Stone.Black, "..XO.", "..XO.", "O.XO.", "..XO.", "..XO.") with { Black = "black", White = "white" },
        Scoring = ScoringRule.Agreement,
    };

    [Theory]
    [InlineData(ScoringRule.Area, "W+6", EndReason.Counted)]
    [InlineData(ScoringRule.Agreement, "B+5", EndReason.AgreedDeadStones)]
    [InlineData(ScoringRule.Territory, "B+6", EndReason.AgreedDeadStones)]
    public void Each_scoring_rule_counts_its_own_way(ScoringRule scoring, string result, EndReason reason)
    {
        var played = Play(
            Mock("stones=0", NamesDead, "dead=A3"),
            Mock("stones=0", NamesDead, "dead=a3"),
            Ending with
            {
                Scoring = scoring,
            }
        );
        Assert.Equal((result, reason), (played.Record.Result.ToString(), played.Reason));
    }

    [Fact]
    public void A_dispute_resumes_play_and_then_all_stones_live()
    {
        using var files = new Scratch();
        var played = Play(
            Mock("moves=pass,A2,B3,A4", NamesDead, "dead=A3", $"log={files.In("log")}"),
            Mock("stones=0", NamesDead),
            Ending with
            {
                Start = Ending.Start with { Komi = 0.5 },
            }
        );
        Assert.Equal("B+4.5", played.Record.Result.ToString());
        Assert.Contains("kgs-genmove_cleanup B", File.ReadAllLines(files.In("log")));
    }

    [Fact]
    public void A_referee_engine_settles_a_dispute()
    {
        var played = Play(
            Mock("stones=0", NamesDead),
            Mock("stones=0", NamesDead, "dead=C1,C2,C3,C4,C5"),
            Ending,
            judge: Mock(NamesDead, "dead=A3")
        );
        Assert.Equal(("B+5", EndReason.RefereeDecision), (played.Record.Result.ToString(), played.Reason));
    }

    [Fact]
    public void A_broken_referee_engine_blames_neither_player() =>
        Assert.Equal(
            Stone.None,
            Assert
                .Throws<StartFailedException>(() =>
                    Play(Mock("stones=0"), Mock("stones=0"), Ending, judge: Mock("fault=no-start"))
                )
                .Side
        );

    [Fact]
    public void The_move_limit_counts_the_board_as_it_stands()
    {
        var played = Play(Mock(), Mock(), Order with { MoveLimit = 3 });
        Assert.Equal(
            (EndReason.MoveLimit, "W+6", 3),
            (played.Reason, played.Record.Result.ToString(), played.Record.Moves.Count)
        );
    }

    [Theory]
    [InlineData(100, EndReason.Adjudication)]
    [InlineData(9900, EndReason.Counted)]
    public void Adjudication_needs_both_engines_to_agree(int whiteWinRate, EndReason reason)
    {
        const string Analyses = "commands=lz-genmove_analyze";
        var played = Play(
            Mock(Analyses, "winrate=9900"),
            Mock(Analyses, $"winrate={whiteWinRate}"),
            Order with
            {
                Adjudication = new(0.97, Moves: 2),
            }
        );
        Assert.Equal((reason, reason == EndReason.Counted ? 12 : 4), (played.Reason, played.Record.Moves.Count));
        Assert.Equal((0.99, 50), (played.Record.Notes[0].BlackWinRate, played.Record.Notes[0].Visits));
    }

    [Fact]
    public void The_flag_falls_in_the_middle_of_a_move()
    {
        var played = Play(
            Mock("think=600000"),
            Mock(),
            Order with
            {
                MoveTimeout = null,
                Clock = new TimeControl(ClockKind.Absolute, 0.2),
            }
        );
        Assert.Equal((EndReason.Time, "W+T"), (played.Reason, played.Record.Result.ToString()));
    }

    [Fact]
    public void Start_up_is_not_thinking_time() =>
        Assert.Equal(
            EndReason.Counted,
            Play(Mock("slow-start=4000"), Mock(), Order with { Clock = new TimeControl(ClockKind.Absolute, 3.5) }).Reason
        );
}
