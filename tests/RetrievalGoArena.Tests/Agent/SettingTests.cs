using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Tests;

/// <summary>Each setting of the search must show in what the search does.</summary>
public class SettingTests
{
    private const int Visits = 40;

    /// <param name="others">Settings that both searches have, because the one under test acts through them.</param>
    [Theory]
    [InlineData("exploration=4", "")]
    [InlineData("learned_model=1", "")]
    [InlineData("batch=8", "")]
    [InlineData("score_utility=0.5", "")]
    [InlineData("normalise_values=1", "")]
    [InlineData("entropy_exploration=1", "")]
    [InlineData("pattern_prior=0.2", "")]
    [InlineData("corrected_prior=0", "sampled_moves=5")]
    [InlineData("tower=0", "")]
    [InlineData("blend=0.3", "")]
    [InlineData("leaf_blend=0.3", "")]
    [InlineData("nudge=0.5", "leaf_blend=0.1")]
    [InlineData("playout_moves=2", "")]
    [InlineData("divergence=0.3", "blend=0.3")]
    [InlineData("sharpness=1", "blend=0.3")]
    [InlineData("same_phase=1", "blend=0.3")]
    public void A_setting_changes_the_search(string setting, string others)
    {
        Assert.Equal(Describe(Search(others)), Describe(Search(others)));
        Assert.NotEqual(Describe(Search(others)), Describe(Search($"{others} {setting}")));
    }

    [Theory]
    [InlineData("sampled_moves=3")]
    [InlineData("draft_moves=3")]
    public void A_narrowed_search_tries_no_more_moves_than_it_may(string setting)
    {
        Assert.Contains(Search("exploration=20"), candidates => candidates.Count > 3);
        Assert.All(Search($"exploration=20 {setting}"), candidates => Assert.InRange(candidates.Count, 1, 3));
    }

    [Fact]
    public void Trying_the_roots_moves_gives_each_one_visit_first() =>
        Assert.All(Search("try_root_moves=1"), candidates => Assert.Equal(Visits - 1, candidates.Count));

    [Fact]
    public void Only_a_search_by_time_on_a_small_board_evaluates_in_batches()
    {
        var plain = new EngineSpec("agent", EngineKind.Baseline);
        var timed = plain with { Seconds = 0.1 };
        var clock = new Engines.Clocks.TimeControl(Engines.Clocks.ClockKind.Absolute, 60);
        var small = new GameSetup(new GameRecord { Size = 13 }, Stone.Black);
        Assert.Equal(3, SearchParts.Batch(timed, small));
        Assert.Equal(3, SearchParts.Batch(plain, small with { Clock = clock }));
        Assert.Equal(1, SearchParts.Batch(plain, small));
        Assert.Equal(1, SearchParts.Batch(timed with { Visits = 100 }, small));
        Assert.Equal(1, SearchParts.Batch(timed with { Kind = EngineKind.KatagoRetrieval }, small));
        Assert.Equal(1, SearchParts.Batch(timed, new GameSetup(new GameRecord { Size = 14 }, Stone.Black)));
        Assert.Equal(1, SearchParts.Batch(timed with { Parameters = new Dictionary<string, double> { ["batch"] = 1 } }, small));
    }

    [Fact]
    public void The_cache_saves_evaluations()
    {
        int Evaluations(Agent.Network.NetworkOutputCache? cache)
        {
            using var network = new CountingNetwork();
            using var evaluator = new Agent.Network.NetworkEvaluator(network, new(7, 0), seed: 1, cache);
            evaluator.Evaluate([new Agent.Search.Leaf(9)]);
            evaluator.Evaluate([new Agent.Search.Leaf(9)]);
            return network.Count;
        }

        Assert.Equal((1, 2), (Evaluations(new(16)), Evaluations(cache: null)));
    }

    /// <summary>The candidates in a few positions near the end of the opening, which are not in the memory.</summary>
    private static List<IReadOnlyList<Candidate>> Search(string settings)
    {
        var parameters = settings
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(setting => setting.Split('='))
            .ToDictionary(pair => pair[0], pair => double.Parse(pair[1], System.Globalization.CultureInfo.InvariantCulture));
        var spec = new EngineSpec("agent", EngineKind.Retrieval) { Visits = Visits, Parameters = parameters };
        using var engine = BuiltInEngines.Create(spec, () => Memories.Starter);
        engine.StartGame(new GameSetup(new GameRecord { Size = 9, Komi = 7 }, Stone.Black, Seed: 1), default);
        var searches = new List<IReadOnlyList<Candidate>>();
        foreach (var game in ShippedFiles.StarterGames.Take(3))
        {
            var board = game.BoardAfter(19);

            // Each side wastes a move, so that the game stays open.
            board.Play(Enumerable.Range(0, 81).First(board.IsLegal));
            board.Play(Enumerable.Range(0, 81).Last(board.IsLegal));
            searches.Add(((IExaminer)engine).Examine(new Turn(board, []), default));
        }

        return searches;
    }

    private static string Describe(List<IReadOnlyList<Candidate>> searches) =>
        string.Join(' ', searches.SelectMany(moves => moves).Select(move => (move.Line[0], move.Visits, move.WinRate, move.Prior)));

    private sealed class CountingNetwork : Agent.Network.INetwork
    {
        public int Count { get; private set; }

        public void Evaluate(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<Agent.Network.NetworkOutput> outputs)
        {
            Count += positions.Length;
            outputs.Fill(new(new float[82], 0, new float[81]));
        }

        public void Dispose()
        {
            // Holds nothing but managed memory.
        }
    }
}
