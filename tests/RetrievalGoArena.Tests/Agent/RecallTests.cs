using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class RecallTests
{
    private static readonly RulesAndKomi Usual = new(Komi: 7);
    private static readonly OnnxModel Model = BuiltInEngines.ModelOf(new EngineSpec("agent", EngineKind.Retrieval))!;

    [Fact]
    public void The_order_of_neighbours_does_not_matter_and_the_neighbours_do()
    {
        using var network = new OnnxNetwork(Model, Usual);
        var board = ShippedFiles.StarterGames[5].BoardAfter(14);
        var neighbours = Starter.Nearest(board, 10);
        float[] Outputs(IEnumerable<Neighbour> given) =>
            network.Evaluate(board, symmetry: 3, [.. given]) is var output
                ? [.. output.Logits, output.Value, .. output.Ownership]
                : [];
        Assert.Equal(Outputs(neighbours), Outputs(neighbours.Reverse()), (left, right) => Math.Abs(left - right) < 1e-3);
        Assert.InRange(
            Outputs(neighbours).Zip(Outputs(neighbours.Skip(1)), (left, right) => Math.Abs(left - right)).Max(),
            0.1,
            100
        );
    }

    [Fact]
    public void A_turned_board_gets_the_same_planes_turned()
    {
        var game = ShippedFiles.StarterGames[8];
        static float[] Planes(Board board, int symmetry) =>
            [
                .. Starter
                    .Nearest(board, 5)
                    .SelectMany(neighbour =>
                    {
                        float[] planes = new float[NeighbourFeatures.Planes * 81];
                        NeighbourFeatures.Write(neighbour, board, Usual, symmetry, planes);
                        return planes;
                    }),
            ];
        for (int symmetry = 0; symmetry < Grid.Symmetries; symmetry++)
            Assert.Equal(Planes(game.BoardAfter(15), symmetry), Planes(game.Turned(symmetry).BoardAfter(15), 0));
    }

    [Fact]
    public void A_neighbour_brings_its_position_its_next_ten_moves_its_final_board_and_its_outcome()
    {
        var game = RandomGames.One(4, moves: 24) with { Result = GameResult.Parse("W+R") };
        var (board, planes) = (game.BoardAfter(9), new float[NeighbourFeatures.Planes * 81]);
        NeighbourFeatures.Write(View(Embed(game.Turned(5))).Match(board)!, board, Usual, 0, planes);
        IEnumerable<int> Lit(int plane) => Enumerable.Range(0, 81).Where(point => planes[(plane * 81) + point] == 1);
        static IEnumerable<int> White(Board stones) => Enumerable.Range(0, 81).Where(point => stones[point] == Stone.White);
        Assert.Equal(White(board), Lit(0));
        Assert.Equal(game.Moves.Skip(9).Take(10).Select(move => move.Point), Enumerable.Range(2, 10).SelectMany(Lit));
        Assert.Equal(White(game.FinalBoard()), Lit(12));
        Assert.Equal(81, Lit(14).Count());
    }

    [Fact]
    public void The_blend_and_the_nudge_follow_their_formulas()
    {
        var game = RememberedGame.Of(
            1,
            RandomGames.One(1) with
            {
                Moves = [new(Stone.Black, 0), new(Stone.White, 1)],
                Result = GameResult.Parse("B+R"),
            }
        );
        Neighbour At(int index) => new(0, 0, false, [new Occurrence(game, index, 0)]);
        var blend = new NeighbourBlend([(At(0), 1), (At(1), 0.9f)], sharpness: 8);
        float[] prior = [0.1f, 0.2f, 0.3f, 0.4f, 0];

        // Weights of 1 and e^-0.8 are shares of 0.690 and 0.310. The second has White to move, so its result does not hold for Black.
        blend.Blend(Grid.Of(2), 0.1f, prior);
        Assert.Equal([0.159, 0.211, 0.27, 0.36, 0], prior.Select(probability => Math.Round(probability, 3)));
        Assert.Equal(0.2 + (0.5 * 0.690 * 0.8), blend.Nudge(0.2f, 0.5f, Stone.Black, Usual), 3);
        Assert.Equal((0.75 * 0.8) - (0.25 * 0.4) - 0.1 - 0.05, NeighbourFinder.Similarity(0.8f, 0.4f, 1, 0.05f, share: 0.25f), 5);
    }

    [Theory]
    [InlineData("B+R", 7, "Chinese", 1)]
    [InlineData("W+3", 7, "Chinese", -1)]
    [InlineData("B+T", 7, "Chinese", 0)]
    [InlineData("W+F", 7, "Chinese", 0)]
    [InlineData("B+R", 0.5, "Chinese", 0)]
    [InlineData("B+R", 7, "Japanese", 0)]
    public void Only_a_result_on_the_board_under_the_same_terms_is_evidence(string result, double komi, string rules, int value)
    {
        var game = RandomGames.One(2) with { Result = GameResult.Parse(result), Komi = komi, Properties = [new("RU", rules)] };
        var leaf = new Leaf(9);
        leaf.Board.CopyFrom(game.BoardAfter(10));
        Array.Fill(leaf.Prior, 1f / 82);
        Evidence.Apply(View(Embed(game, game.Turned(6))).Match(leaf.Board), [], Usual, trust: 1, leaf);
        Assert.Equal(new ValuePrior(value, 2 * Math.Abs(value)), leaf.ValuePriors![game.Moves[10].Point]);
    }

    [Fact]
    public void Evidence_changes_the_move_and_enough_search_overrules_it()
    {
        var game = ShippedFiles.StarterGames[0] with
        {
            Moves = [.. ShippedFiles.StarterGames[0].Moves.Take(12)],
            Notes = new Dictionary<int, MoveNote>(),
        };
        List<int> Ranking(MemoryView memory)
        {
            using var engine = BuiltInEngines.Create(
                new EngineSpec("agent", EngineKind.Retrieval)
                {
                    Visits = 100,
                    Parameters = new Dictionary<string, double> { ["tower"] = 0 },
                },
                () => memory
            );
            engine.StartGame(new GameSetup(game, Stone.Black), default);
            return
            [
                .. ((IExaminer)engine).Examine(new Turn(game.FinalBoard(), game.Moves), default).Select(move => move.Line[0]),
            ];
        }

        int favourite = Ranking(View())[0];
        var lost = game with { Moves = [.. game.Moves, new(Stone.Black, favourite)], Result = GameResult.Parse("W+R") };
        Assert.NotEqual(favourite, Ranking(View(Embed([.. Enumerable.Repeat(lost, 200)])))[0]);

        // Eight games weigh as much as 8 + 2 sqrt(visits) would.
        var anchored = new Node(0, 1) { ValuePrior = new ValuePrior(-1, 8) };
        Assert.Equal(1 - (2 * 8 / 18.0), (anchored with { Visits = 1 }).Correct(1), 5);
        Assert.Equal(1 - (2 * 8 / 216.0), (anchored with { Visits = 10_000 }).Correct(1), 5);
    }

    [Theory]
    [InlineData("least_entropy", 6)]
    [InlineData("least_similarity", 0.999)]
    [InlineData("neighbours", 0)]
    public void A_shut_gate_finds_no_neighbours(string parameter, double value)
    {
        var board = RandomGames.One(3, 20).FinalBoard();
        int Found(Dictionary<string, double>? parameters)
        {
            var spec = new EngineSpec("agent", EngineKind.Retrieval) { Parameters = parameters };
            return new NeighbourFinder(Starter, spec, (int)spec[SearchParameter.Neighbours], null).Find(board, [0.5f, 0.5f]).Count;
        }

        Assert.Equal((10, 0), (Found(null), Found(new() { [parameter] = value })));
    }

    [Fact]
    public void Lookups_stop_once_a_move_has_used_its_time()
    {
        var spec = new EngineSpec("agent", EngineKind.Retrieval)
        {
            Parameters = new Dictionary<string, double> { ["lookup_ms"] = 1e-9 },
        };
        var finder = new NeighbourFinder(Starter, spec, 10, null);
        finder.BeginMove();
        Assert.Equal([10, 0], Enumerable.Range(0, 2).Select(_ => finder.Find(new Board(9), [0.5f, 0.5f]).Count));
    }
}
