using RetrievalGoArena.Tournaments.Refereeing;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

/// <summary>Every quirk and fault, each in a real process.</summary>
public class MisbehaviourTests
{
    [Theory]
    [InlineData("banner")]
    [InlineData("crlf")]
    [InlineData("blanks")]
    [InlineData("flood")]
    [InlineData("lower")]
    [InlineData("bare")]
    [InlineData("ignores-quit")]
    [InlineData("rejects-time commands=time_settings,time_left")]
    [InlineData("banner crlf blanks flood lower")]
    public void A_quirk_costs_nothing(string habits)
    {
        var played = Play(Mock(habits.Split(' ')), Mock(), Order with { Clock = new(Engines.Clocks.ClockKind.Absolute, 600) });
        Assert.Equal((EndReason.Counted, "W+7", 12), (played.Reason, played.Record.Result.ToString(), played.Record.Moves.Count));
    }

    [Theory]
    [InlineData("fault=exit", EndReason.Exit, "black exited with code 7 at move 3.", "! out of cheese")]
    [InlineData("moves=A1,A1", EndReason.IllegalMove, "black played A1, which is on an occupied point, at move 3.", "< = A1")]
    [InlineData("moves=A1,Z99", EndReason.UnreadableMove, "answered \"Z99\"", "< = Z99")]
    [InlineData("moves=A1,K1", EndReason.UnreadableMove, "no move on this board", "< = K1")]
    [InlineData("fault=endless-lines", EndReason.EndlessReply, "a reply of over 32 MB", "< thinking")]
    [InlineData("fault=endless-line", EndReason.EndlessReply, "a line of over 1 MB", "> genmove B")]
    [InlineData("fault=refuse", EndReason.Refusal, "refused 'play W", "< ? no")]
    public void A_fault_costs_the_game_and_keeps_the_conversation(string habit, EndReason reason, string detail, string logged)
    {
        var played = Play(Mock(habit), Mock());
        Assert.Equal((reason, "W+F", Stone.Black), (played.Reason, played.Record.Result.ToString(), played.Broken));
        Assert.Contains(detail, played.Detail);
        Assert.Contains(logged, played.Log);
    }

    [Fact]
    public void Breaking_superko_forfeits()
    {
        // On 2x2 these moves bring back the board after the first.
        var played = Play(
            Mock("moves=A1,A2,A1,A1"),
            Mock("moves=B2,B1,A2"),
            Order with
            {
                Start = Order.Start with { Size = 2 },
            }
        );
        Assert.Equal(EndReason.Superko, played.Reason);
        Assert.Contains("repeats an earlier position", played.Detail);
    }

    [SkippableFact]
    public async Task A_hang_forfeits_and_ends_the_whole_family()
    {
        Outside.Linux();
        using var files = new Scratch();
        var played = Play(Mock(), Mock("fault=hang", $"family={files.In("ids")}"), Order with { MoveTimeout = 3 });
        Assert.Equal((EndReason.Hang, "B+F"), (played.Reason, played.Record.Result.ToString()));
        int[] family = [.. File.ReadAllText(files.In("ids")).Split(' ').Select(int.Parse)];
        await Eventually.HoldsAsync(() => !family.Any(Outside.IsAlive));
    }

    [SkippableFact]
    public void An_exit_is_noticed_though_a_grandchild_holds_the_pipe()
    {
        Outside.Linux();
        using var files = new Scratch();
        Assert.Equal(EndReason.Exit, Play(Mock("fault=exit", $"family={files.In("ids")}"), Mock()).Reason);
    }

    [Fact]
    public void An_engine_that_cannot_start_gives_no_game()
    {
        var failure = Assert.Throws<StartFailedException>(() => Play(Mock(), Mock("fault=no-start")));
        Assert.Equal((Stone.White, "exited with code 3"), (failure.Side, failure.Message));
        Assert.Contains("cannot open weights.bin", failure.Log);
    }

    [Fact]
    public void Arguments_never_pass_through_a_shell()
    {
        using var files = new Scratch();
        string log = files.In("a b; $(echo c) & d.log");
        Play(Mock($"log={log}"), Mock());
        Assert.Contains("clear_board", File.ReadAllLines(log));
    }
}
