using System.Text.Json;
using System.Xml.Linq;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tests;

public class ExperimentTests
{
    private static readonly string[] Small =
    [
        "experiment",
        "learning",
        "--out",
        "run",
        "--visits",
        "4",
        "--recurring",
        "1",
        "--games",
        "4",
        "--test-games",
        "4",
    ];

    [Fact]
    public async Task It_learns_tests_with_the_memory_fixed_and_resumes()
    {
        using var files = new Scratch();
        string[] command = [.. Small, "--seeds", "2", "--unseen-games", "4"];
        string table = await files.OutputAsync(command);
        Assert.Equal(table, await files.OutputAsync(command));
        var result = JsonElement.Parse(File.ReadAllText(files.In("run/result.json")));
        IEnumerable<string> Parts(string key) =>
            result
                .GetProperty(key)
                .EnumerateArray()
                .Select(part => $"{part.GetProperty("name")}: {part.GetProperty("learner").Number("games")}");
        Assert.Equal(["2: 4", "4: 4", "recurring: 4", "unseen: 4"], Parts("curve").Concat(Parts("tests")));
        Assert.Equal(result.GetProperty("model_hash_before").GetString(), result.GetProperty("model_hash_after").GetString());
        var shapes = XDocument.Load(files.In("run/curve.svg")).Descendants().ToList();
        Assert.Equal(4, shapes.Count(shape => shape.Name.LocalName == "circle"));

        // A line on to the tests would show the unseen openings as a fall in strength.
        var line = shapes.Single(shape => shape.Attribute("stroke-width")?.Value == "2");
        Assert.Equal(2, line.Attribute("points")!.Value.Split(' ').Length);

        var games = await files.ListAsync("games", "list", "--data", "run/seed-2");
        int MemoryOf(JsonElement game, string engine) =>
            game.Number(game.GetProperty("black").GetString() == engine ? "black_memory" : "white_memory");
        Assert.Equal([1, 1, 2, 2, 3, 3, 3, 3], games.Select(game => MemoryOf(game, "learner")));
        Assert.All(games, game => Assert.Equal(1, MemoryOf(game, "control")));
    }

    [Fact]
    public async Task Both_can_play_an_opponent_and_only_the_learners_games_are_learned()
    {
        using var files = new Scratch();
        files.Write(
            "settings.toml",
            "[opponent]\nkind = 'uct'\nvisits = 5\nversion = 'a \"quoted\" \\ text'\n[learning]\nanalysis_positions = 0"
        );
        var result = JsonElement.Parse(
            await files.OutputAsync([.. Small, "--seeds", "1", "--settings", "settings.toml", "--json"])
        );
        Assert.Equal(4, result.GetProperty("tests")[0].GetProperty("control").Number("games"));
        Assert.Equal(0, result.GetProperty("analysis_seconds").GetDouble());
        Assert.Equal(
            1004,
            JsonElement.Parse(await files.OutputAsync("index", "status", "--json", "--data", "run/seed-1")).Number("games")
        );
    }

    [Fact]
    public async Task It_takes_a_board_size_and_can_learn_from_the_empty_board()
    {
        using var files = new Scratch();
        await files.OutputAsync([.. Small[..^4], "--games", "2", "--test-games", "0", "--unseen-games", "2", "--seeds", "1", "--size", "7", "--empty-board"]);
        var games = SgfFiles.Read(files.Write("all.sgf", await files.OutputAsync("games", "export", "--data", "run/seed-1")));

        // Only a move that an engine chose has a note.
        Assert.Equal([(7, 0), (7, 0), (7, 2), (7, 2)], games.Select(entry => (entry.Game!.Size, entry.Game.Notes.Keys.Min())));
    }

    /// <summary>The figures are the worked example of Newcombe's paper on the difference of two proportions, 1998.</summary>
    [Fact]
    public void The_intervals_are_Wilsons_and_Newcombes()
    {
        var (gain, low, high) = Won(56, 70).Over(Won(48, 80));
        Assert.Equal([0.2, 0.0524, 0.3339], new[] { gain, low, high }.Select(figure => Math.Round(figure, 4)));
        Assert.Equal(191, Math.Round(Won(3, 4).Elo));
    }

    [Theory]
    [InlineData(0, "at most +113")]
    [InlineData(1, "0 (-393 to +393)")]
    [InlineData(2, "at least -113")]
    public void An_even_score_has_no_sign_and_a_perfect_one_only_a_bound(int wins, string elo) =>
        Assert.Equal(elo, Won(wins, 2).DescribeElo());

    private static Score Won(int wins, int games) =>
        Score.Of([.. Enumerable.Range(0, games).Select(game => game < wins ? 1.0 : 0)]);
}
