using System.Text.RegularExpressions;
using RetrievalGoArena.Server.Web.Explaining;

namespace RetrievalGoArena.Tests;

public class ExplanationTests
{
    // On a 2x2 board the points are A2, B2, A1 and B1. The agent played A2, which the network had second.
    private static readonly MoveInsight Raised = new([], [0.3f, 0.5f, 0.1f, 0.1f, 0], [0.7f, 0.2f, 0.05f, 0.05f, 0], [90, 10, 0, 0, 0]);

    [Fact]
    public void Analysis_that_raised_a_move_is_named_and_a_lost_game_is_not_its_cause()
    {
        var insight = Raised with { Known = [new(0, 0, null, 900, 0.2f), new(1, 1, -1, 100, 0)] };

        Assert.Equal(
            "The network alone preferred B2, and put A2 at 30%. "
                + "The memory raised that to 70%: earlier analysis of this very position gave it 90% of 1,000 visits. "
                + "Here, B2 had been played in 1 game and scored 0%. The search then spent 90% of its 100 visits on A2.",
            Explain(insight)
        );
    }

    [Fact]
    public void A_cause_that_pushed_the_other_way_is_set_against_the_change()
    {
        var insight = Raised with { Shapes = [new(1, 3, 0.25f, 1, 9, []), new(0, 3, 0.8f, 4, 5, [])] };

        Assert.Contains(
            "raised that to 70%: the shape at B2 multiplied its prior by 0.25. "
                + "Against that, the shape at A2 multiplied its prior by 0.8.",
            Explain(insight)
        );
    }

    [Fact]
    public void Without_analysis_or_shapes_the_change_is_put_down_to_the_recalled_positions()
    {
        Assert.Contains("that came from the 1 position that it recalled.", Explain(Raised with { Neighbours = [new(-1, 0, 0, 0.1f)] }));
        Assert.Contains("held nothing that it could use", Explain(Raised with { MemoryPrior = Raised.NetworkPrior }));
    }

    [Fact]
    public async Task The_explorer_joins_mirrored_moves_and_shows_what_a_version_added()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        async Task LearnAsync(params string[] games)
        {
            await arena.Admin.ImportAsync(string.Concat(games.Select(game => $"(;SZ[11]KM[7]PB[b]PW[w]{game})")), index: true);
            await arena.Admin.Index.RefreshIndexAsync(new());
        }

        await LearnAsync("RE[B+R];B[cc];W[ff]", "RE[W+R];B[ii];W[fe]");
        await LearnAsync("RE[B+R];B[ci];W[ee]", "RE[B+R];B[ff];W[cc]");
        string page = Regex.Replace((await new Visitor(arena).GetAsync("/memory?size=11&since=2")).Text, @"(<[^>]*>|\s)+", " ");

        Assert.Contains("4 remembered games reached this position.", page);
        Assert.Contains("J9 3 2-0-1 +1 game F6 1 1-0-0 new", page);
    }

    private static string Explain(MoveInsight insight) => new MoveExplanation(insight, Grid.Of(2), point: 0).ToString();
}
