using RetrievalGoArena.Cli.Output;

namespace RetrievalGoArena.Tests;

public class LeaderboardTextTests
{
    [Theory]
    [InlineData("at-least", 4, "perfect score: at least this")]
    [InlineData("at-least", 3, "in a group that beat all others: at least this")]
    [InlineData("at-most", 0, "no points: at most this")]
    [InlineData("at-most", 1, "in a group that lost to all others: at most this")]
    public void A_bound_is_put_down_to_an_engines_own_score_only_if_that_was_one_sided(string bound, int wins, string note)
    {
        var rating = new V1.Rating { Name = "bot", Engine = "bot", Size = 9, Games = 4, Wins = wins, Losses = 4 - wins, Bound = bound };
        using var text = new StringWriter();
        LeaderboardText.PrintStandings(text, [rating], isExplained: false);
        Assert.EndsWith($" {note}", text.ToString().TrimEnd());
    }
}
