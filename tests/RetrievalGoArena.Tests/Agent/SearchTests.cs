using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Tests;

public class SearchTests
{
    private static readonly Node Parent = Visited(1, visits: 16, value: 0);
    private static readonly TreeView BelowRoot = new(IsAtRoot: false, -1, 1);

    [Fact]
    public void Exploration_grows_with_the_visits_and_with_the_entropy()
    {
        // 1.25 + ln 2, and 2 (1 + 0.5 × 1.5 ln 2 / ln 3).
        Assert.Equal(1.94315, Selection.Growing(1.25f)(Visited(1, 19_651, 0), []), 1e-4);
        Assert.Equal(
            2.94639,
            Selection.ScaledByEntropy((in _, _) => 2, 0.5f)(Parent, [new(0, 0.5f), new(1, 0.25f), new(2, 0.25f)]),
            1e-4
        );
    }

    [Fact]
    public void Normalised_values_let_a_small_difference_outweigh_the_prior()
    {
        // The bonuses are 0.35 and 0.15. The values differ by 0.04, which a range of 0.1 stretches to 0.8, and one of 0.5 to 0.16.
        Node[] children = [Visited(0.7f, 7, 0), Visited(0.3f, 7, 0.04f)];
        var (plain, normalised) = (Selection.Puct((in _, _) => 1, 0.25f), Selection.NormalisedPuct((in _, _) => 1, 0.25f));
        Assert.Equal(0, plain(Parent, children, new(false, -0.05f, 0.05f)));
        Assert.Equal(1, normalised(Parent, children, new(false, -0.05f, 0.05f)));
        Assert.Equal(0, normalised(Parent, children, new(false, -0.25f, 0.25f)));
    }

    [Fact]
    public void Puct_chooses_what_a_scan_of_every_child_would()
    {
        var random = new Random(15);
        var rule = Selection.Puct((in _, _) => 1, 0.25f);
        for (int trial = 0; trial < 2000; trial++)
        {
            var priors = Enumerable.Range(0, random.Next(1, 12)).Select(_ => random.NextSingle() / 4).OrderDescending();
            Node[] children = [.. priors.Select(prior => Visited(prior, Math.Max(0, random.Next(-6, 6)), random.NextSingle() - 0.5f))];
            var parent = Visited(1, 1 + children.Sum(child => child.Visits), random.NextSingle() - 0.5f);
            float untried = -parent.Value - (0.25f * MathF.Sqrt(children.Where(child => child.Visits > 0).Sum(child => child.Prior)));
            float Score(Node child) =>
                (child.Visits > 0 ? child.Value : untried) + (MathF.Sqrt(parent.Visits) * child.Prior / (1 + child.Visits));
            Assert.Equal(children.Max(Score), Score(children[rule(parent, children, BelowRoot)]), 1e-5);
        }
    }

    [Fact]
    public void Every_move_is_tried_at_the_root_only()
    {
        Node[] children = [Visited(0.99f, 15, 0.5f), new(1, 0.01f)];
        var rule = Selection.TryingEveryRootMove(Selection.Puct(Selection.Growing(1), 0.25f));
        Assert.Equal((1, 0), (rule(Parent, children, BelowRoot with { IsAtRoot = true }), rule(Parent, children, BelowRoot)));
    }

    [Fact]
    public void The_sampled_prior_is_each_moves_share_of_the_draws_and_tends_to_the_full_one()
    {
        float[] full = [0.5f, 0.3f, 0, 0.15f, 0.05f];
        float[] Sampled(int draws, int seed, bool corrected = true)
        {
            float[] prior = [.. full];
            FewerMoves.Sample(prior, draws, corrected, new Random(seed));
            return prior;
        }

        foreach (int seed in Enumerable.Range(0, 50))
        {
            float[] shares = Sampled(4, seed);
            Assert.All(shares, share => Assert.Equal(0, 4 * share % 1));
            float drawn = full.Where((_, move) => shares[move] > 0).Sum();
            Assert.Equal(
                full.Select((probability, move) => shares[move] > 0 ? probability / drawn : 0),
                Sampled(4, seed, corrected: false),
                Near
            );
        }

        // The squared error of a multinomial's shares is (1 - Σ π²) / K, and here Σ π² is 0.365.
        foreach (int draws in new[] { 3, 30, 3000 })
        {
            double error = Enumerable
                .Range(0, 400)
                .Average(seed => Sampled(draws, seed).Zip(full, (share, probability) => Math.Pow(share - probability, 2)).Sum());
            Assert.InRange(error * draws / 0.635, 0.8, 1.2);
        }
    }

    [Fact]
    public void A_shortlist_keeps_the_likeliest_moves()
    {
        float[] prior = [0.1f, 0.45f, 0, 0.15f, 0.3f];
        FewerMoves.Shortlist(prior, 2);
        Assert.Equal([0, 0.6f, 0, 0, 0.4f], prior, Near);
    }

    [Fact]
    public void A_pattern_counts_in_every_symmetry_and_is_blended_by_its_share()
    {
        // One corner of an empty 3x3 board, played 20 times. In its eight turnings the pattern was seen 160 times and played 40.
        var patterns = new PatternPrior(Enumerable.Repeat(TypedMoves.Read(["A1"], 3), 20));
        const float Usual = 20f / 9;
        float corner = (40 + Usual) / 180,
            other = Usual / 180,
            sum = (4 * corner) + (5 * other);
        float[] prior = [.. Enumerable.Repeat(0.1f, 10)];
        patterns.Blend(new Board(3), 0.5f, prior);
        Assert.Equal(
            new[] { corner, other, corner, other, other, other, corner, other, corner, 0 }.Select(rate =>
                0.05f + (0.5f * rate / sum)
            ),
            prior,
            Near
        );
    }

    [Fact]
    public void Rewards_are_added_along_a_line_with_the_sign_of_their_player()
    {
        var model = new SingleLine([0.5f, 0.2f, 0.1f]);
        using var search = new TreeSearch([model], Selection.Puct(Selection.Growing(1), 0.25f));
        var root = new Leaf(2);
        root.Prior[0] = 1;
        search.SetRoot(root);
        search.Run(new Budget(Visits: 4), default);

        // The three walks find 0.5, 0.5 - 0.2 and 0.5 - 0.2 + 0.1.
        Assert.Equal(0.4, (2 * search.Candidates()[0].WinRate) - 1, 1e-5);
        Assert.Equal([0, -0.5f, 0.3f], model.Gathered, Near);
    }

    [Fact]
    public void Searches_that_share_batches_find_what_each_finds_alone()
    {
        var network = new OnnxNetwork(OnnxModel.Load(ShippedFiles.ModelOf(EngineKind.Baseline), TensorNames.Plain), new(7), batch: 3);
        using var model = new RulesModel(new NetworkEvaluator(network, new Utility(7, 0), seed: 1));
        TreeSearch Begin(GameRecord game)
        {
            var (root, search) = (new Leaf(9), new TreeSearch([model], Selection.Puct(Selection.Growing(1), 0.25f)));
            root.Board.CopyFrom(game.BoardAfter(10));
            ((INetwork)network).Evaluate(root.Board, 0).WritePrior(root.Board, root.Prior);
            search.SetRoot(root);
            return search;
        }

        List<TreeSearch> alone = [.. ShippedFiles.StarterGames.Take(3).Select(Begin)],
            together = [.. ShippedFiles.StarterGames.Take(3).Select(Begin)];
        alone.ForEach(search => search.Run(new Budget(Visits: 30), default));
        TreeSearch.RunTogether(together, visits: 30, default);
        static IEnumerable<(int, int)> Visits(TreeSearch search) =>
            search.Candidates().Select(move => (move.Line[0], move.Visits));
        Assert.Equal(alone.SelectMany(Visits), together.SelectMany(Visits));
    }

    [Fact]
    public void Sharing_verdicts_between_engines_changes_no_move()
    {
        string Line(double? seconds)
        {
            using var engine = BuiltInEngines.Create(
                new EngineSpec("agent", EngineKind.Baseline) { Visits = 30, Seconds = seconds },
                () => Memories.Starter
            );
            engine.StartGame(new GameSetup(new GameRecord { Size = 9, Komi = 7 }, Stone.Black, Seed: 1, GameSeed: 2), default);
            var replies = Enumerable
                .Range(0, 8)
                .Select(moves => engine.Play(new Turn(ShippedFiles.StarterGames[0].BoardAfter(moves), []), default));
            return string.Join(' ', replies.Select(reply => (reply.Point, reply.WinRate)));
        }

        // An engine with a time limit shares nothing, and the second without one finds what the first has evaluated.
        Assert.Single(new[] { Line(seconds: 1000), Line(null), Line(null) }.Distinct());
    }

    private static bool Near(float left, float right) => Math.Abs(left - right) < 1e-5;

    private static Node Visited(float prior, int visits, float value) =>
        new(0, prior) { Visits = visits, ValueSum = value * visits };

    /// <summary>A game with one move in each position, which earns the next of these rewards.</summary>
    private sealed class SingleLine(float[] rewards) : ISearchModel
    {
        public List<float> Gathered { get; } = [];

        public void Evaluate(ReadOnlySpan<Leaf> leaves)
        {
            (leaves[0].Prior[0], leaves[0].Reward) = (1, rewards[leaves[0].Points.Count - 1]);
            Gathered.Add(leaves[0].Gathered);
        }

        public void Dispose() => Gathered.Clear();
    }
}
