using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Processes;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

/// <summary>The real programs. Each must capture a random player's dead stones to win a count with all stones alive.</summary>
public class WrapperTests
{
    private static IEngine Random => BuiltInEngines.Create(new EngineSpec("random", EngineKind.Random), () => null!);

    [SkippableTheory]
    [InlineData(ScoringRule.Area, 0)]
    [InlineData(ScoringRule.Territory, 2)]
    public void Gnu_go_beats_a_random_player(ScoringRule scoring, int handicap)
    {
        Outside.Program("gnugo");
        var start = Order.Start with
        {
            Handicap = handicap,
            SetUp = Handicap.Stones(9, handicap),
            FirstToPlay = handicap > 0 ? Stone.White : Stone.Black,
        };
        var played = Play(
            Gtp(new EngineSpec("gnugo", EngineKind.Gnugo) { Level = 1 }),
            Random,
            Order with
            {
                Start = start,
                Scoring = scoring,
            }
        );
        Assert.Equal((EndReason.Counted, Stone.Black), (played.Reason, played.Record.Result.Winner));
    }

    [SkippableFact]
    public void Pachi_beats_a_random_player()
    {
        Skip.If(Programs.Find("pachi") is null, "Needs Pachi on the PATH.");
        var played = Play(Gtp(new EngineSpec("pachi", EngineKind.Pachi) { Visits = 500 }), Random);
        Assert.Equal((EndReason.Counted, Stone.Black), (played.Reason, played.Record.Result.Winner));
    }

    [SkippableFact]
    public void KataGo_beats_a_random_player_and_says_what_it_thinks()
    {
        Outside.KataGo();
        var played = Play(Random, Gtp(new EngineSpec("katago", EngineKind.Katago) { Visits = 4 }));
        Assert.Equal((EndReason.Counted, Stone.White), (played.Reason, played.Record.Result.Winner));
        Assert.InRange(played.Record.Notes[21].BlackWinRate!.Value, 0, 0.3);
        Assert.NotNull(played.Record.Notes[21].BestLine);
    }
}
