using System.Runtime.Intrinsics;
using CsCheck;
using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class ShapeTests
{
    private const int Size = 13;

    private static readonly Grid Grid = Grid.Of(Size);

    [Fact]
    public void A_shape_is_the_same_turned_and_with_the_colours_swapped_and_can_be_found_again() =>
        Gen.Select(Gen.Int[1, 1000], Gen.Int[0, 7], Gen.Int[0, Grid.Area - 1])
            .Check(60, test =>
            {
                var (seed, symmetry, point) = test;
                var game = RandomGames.One(seed, 70, Size);
                var turned = game.Turned(symmetry);
                var board = game.FinalBoard();
                var other = (turned with { Moves = [.. turned.Moves.Select(move => move with { Colour = move.Colour.Opponent() })] }).FinalBoard();
                if (board[point] != Stone.None)
                    return;
                Assert.Equal(Hashes(board, point), Hashes(other, Grid.Turn(point, symmetry)));
                Assert.Equal((Grid.Turn(point, symmetry), Grid.Inverse(symmetry)), ShapeGeometry.Locate(other, board, point, radius: 14));
            });

    [Theory]
    [InlineData("H7", 0)]
    [InlineData("J7", 1)]
    [InlineData("J8", 2)]
    [InlineData("K7", 3)]
    [InlineData("L7", 4)]
    [InlineData("M7", 5)]
    [InlineData("N7", 6)]
    [InlineData("N13", 7)]
    public void A_stone_changes_only_the_shapes_that_reach_it(string stone, int unchanged)
    {
        var board = TypedMoves.Read([stone], Size).FinalBoard();
        int centre = Point("G7");
        Assert.Equal(unchanged, Hashes(board, centre).Zip(Hashes(new Board(Size), centre)).Count(pair => pair.First == pair.Second));
        Assert.Equal(7 - unchanged, ShapeGeometry.Radii.ToArray().Count(radius => ShapeGeometry.PointsOf(Grid, centre, radius).Contains(Point(stone))));
    }

    [Fact]
    public void The_last_move_and_nearby_liberties_are_part_of_a_shape()
    {
        ulong Smallest(params string[] moves) => Hashes(TypedMoves.Read(moves, Size).FinalBoard(), Point("G7"))[0];
        Assert.Equal(Smallest("H7", "A1", "A13"), Smallest("H7", "N1", "N13"));
        Assert.NotEqual(Smallest("H7", "A1", "A13"), Smallest("A13", "A1", "H7"));
        Assert.NotEqual(Smallest("H8", "H9", "A1", "A5", "A3"), Smallest("H8", "H9", "A1", "J8", "A3"));
    }

    [Fact]
    public void A_stronger_players_choice_carries_over_to_a_new_position_by_the_formula_and_leads_back_to_its_game()
    {
        var memory = Learn([Reply(1, "A1", lead: 5000)]);
        var board = TypedMoves.Read(["N13", "A13", "G7"], Size).FinalBoard();
        var reader = new ShapeReader(Size);
        reader.Load(board);
        var shapes = memory.ShapesFor(Contact.Name);
        Assert.Null(memory.Match(board));

        // Of the four like points beside the stone, one was chosen and each was expected at 0.1. The first stores the smallest shape,
        // the second the next as well, and so on, and the chosen one came last.
        float factor = 1;
        foreach (float expected in new[] { 0.4f, 0.3f, 0.2f, 0.1f })
            factor = (1 + (3 * factor)) / (expected + 3);
        var match = shapes.Match(reader, Point("H7"));
        Assert.Equal((Math.Round(factor, 3), 6), (Math.Round(match.Factor, 3), match.Radius));
        Assert.Equal([(1, 3)], shapes.Examples(reader, Point("H7"), match.Radius));
        float[] prior = new Contact().Prior(board, 7);
        shapes.Correct(reader, board, prior);
        Assert.Equal(0.1 * factor / ((0.4 * factor) + 0.6), prior[Point("H7")], 3);
        Assert.True(memory.ShapesFor("another network").IsEmpty);
    }

    [Theory]
    [InlineData(5000, 1)]
    [InlineData(190.85, 0.5)]
    [InlineData(0, 0)]
    [InlineData(-300, 0)]
    public void A_player_teaches_in_proportion_to_its_lead(float lead, double weight) =>
        Assert.Equal(weight, MostChosen(Learn([Reply(1, "A1", lead)])), 3);

    [Fact]
    public void A_position_counts_once()
    {
        var first = Learn([Reply(1, "A1", 5000), Reply(2, "A1", 5000)]);
        Assert.Equal(1, MostChosen(first), 3);
        Assert.Empty(SegmentLearner.Learn([Reply(3, "A1", 5000)], first, () => new Contact()).Shapes);
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(100, 1)]
    [InlineData(900, 1.8)]
    public void A_policy_teaches_fully_and_a_search_by_its_visits_whoever_played(int visits, double weight)
    {
        MoveStats[] said = [new(3, (short)Point("G6"), visits, 1, IsAnalysis: true)];
        var game = Reply(1, "A1", lead: 0);
        Assert.Equal(weight, MostChosen(Learn([visits > 0 ? game with { Stats = said } : game with { Policy = said }])), 3);
    }

    [Fact]
    public void Unrated_players_teach_unless_their_moves_surprise_the_network_too_much()
    {
        Segment Learned(IEnumerable<GameRecord> games) =>
            SegmentLearner.Learn(
                [.. games.Select((game, index) => RememberedGame.Of(index + 1, game))],
                View(),
                () => Agent.Shipped.ShippedMemory.PolicyFor(9)
            );
        Assert.Empty(Learned(Enumerable.Range(1, 10).Select(seed => RandomGames.One(seed, 40))).Shapes);
        Assert.Single(Learned(Agent.Shipped.ShippedFiles.StarterGames.Take(5)).Shapes);
    }

    [Fact]
    public void Merging_and_saving_change_no_factor_and_a_cap_keeps_the_best_known()
    {
        var parts = Learn([.. Enumerable.Range(1, 5).Select(Strong)]);
        parts = parts with { Segments = [.. parts.Segments, SegmentLearner.Learn([.. Enumerable.Range(6, 5).Select(Strong)], parts, () => new Contact())] };
        var merged = SegmentFile.Read(SegmentFile.Write(SegmentBuilder.Merge(parts.Segments)));
        var table = Assert.Single(merged.Shapes);
        Assert.All(table.Shapes.ToArray(), shape =>
        {
            var same = parts.Segments.Select(part => part.Shapes[0]).Where(part => part.Find(shape.Hash) >= 0);
            Assert.Equal(same.Sum(part => part.Shapes[part.Find(shape.Hash)].Expected), shape.Expected, 3);
        });
        Assert.Equal(parts.Segments.SelectMany(part => part.Shapes[0].Shapes.ToArray()).DistinctBy(shape => shape.Hash).Count(), table.Shapes.Length);
        Assert.Equal(table.Shapes.ToArray().MaxBy(shape => shape.Chosen + shape.Expected), table.Strongest(1).Shapes[0]);
    }

    [Fact]
    public void Correcting_all_moves_together_gives_each_the_factor_of_the_formula() =>
        Gen.Select(Gen.Int[1, 1000], Gen.Int[0, 60])
            .Check(20, test =>
            {
                var (seed, moves) = test;
                var table = Learn([.. Enumerable.Range(seed, 5).Select(Strong)]).Segments[0].Shapes[0];
                var game = RandomGames.One(seed, 60, Size);
                var board = (game with { Moves = [.. game.Moves.Take(moves)] }).FinalBoard();
                float[] prior = [.. Enumerable.Range(0, Grid.Area + 1).Select(point => point % 3 == 0 ? 0.001f : 0.008f)];
                float[] wanted = [.. prior];
                foreach (int point in Enumerable.Range(0, Grid.Area).Where(point => prior[point] >= ShapeIndex.LeastPrior))
                    wanted[point] *= Hashes(board, point)
                        .Select(table.Find)
                        .TakeWhile(index => index >= 0)
                        .Select(index => table.Shapes[index])
                        .Aggregate(1f, (factor, shape) => (shape.Chosen + (3 * factor)) / (shape.Expected + 3));

                new ShapeIndex([table]).Correct(new ShapeReader(Size), board, prior);

                float sum = wanted.Sum();
                Assert.All(wanted.Zip(prior), pair => Assert.Equal(pair.First / sum, pair.Second, tolerance: 1e-5));
            });

    [Fact]
    public void A_damaged_segment_with_shapes_is_refused_or_safe_to_use() =>
        Seeded
            .Damaged(SegmentFile.Write(Learn([Reply(1, "A1", 300) with { Policy = [new(1, 5, 0, 0.5f, true)] }]).Segments))
            .Check(2000, bytes =>
            {
                var error = Record.Exception(() => SegmentFile.Read(bytes).Shapes.Select(table => table.Find(12345)).ToList());
                Assert.True(error is null or InvalidDataException or InputException, $"{error}");
            });

    private static int Point(string name) => Grid.TryParse(name, out int point) ? point : throw new ArgumentException(name);

    private static float MostChosen(MemoryView memory) =>
        memory.Segments[0].Shapes.SelectMany(table => table.Shapes.ToArray()).Select(shape => shape.Chosen).DefaultIfEmpty().Max();

    /// <summary>White, who has this lead, attaches below a stone in the centre.</summary>
    private static RememberedGame Reply(int id, string corner, float lead) =>
        RememberedGame.Of(id, TypedMoves.Read([corner, "pass", "G7", "G6"], Size)) with { Black = new("b", Lead: 0), White = new("w", Lead: lead) };

    private static RememberedGame Strong(int seed) =>
        RememberedGame.Of(seed, RandomGames.One(seed, 60, Size)) with { Black = new("b", Lead: 300), White = new("w", Lead: 300) };

    private static MemoryView Learn(RememberedGame[] games)
    {
        var empty = View().OfSize(Size);
        return empty with { Segments = [SegmentLearner.Learn(games, empty, () => new Contact())] };
    }

    private static List<ulong> Hashes(Board board, int point)
    {
        var reader = new ShapeReader(Size);
        reader.Load(board);
        var turned = Vector512<ulong>.Zero;
        return [.. Enumerable.Range(0, ShapeGeometry.Radii.Length).Select(level => reader.Extend(point, level, ref turned))];
    }

    /// <summary>Expects each point beside a last move away from the edge at 0.1, and otherwise a pass.</summary>
    private sealed class Contact : IPolicyModel
    {
        public const string Name = "contact";

        public string Id => Name;

        public float[] Prior(Board board, float komi)
        {
            float[] prior = new float[Grid.Area + 1];
            if (board.Played is [.., var last and not Move.Pass] && Grid.Neighbours(last).Length == 4)
                foreach (int point in Grid.Neighbours(last))
                    prior[point] = board[point] == Stone.None ? 0.1f : 0;
            prior[^1] = 1 - prior.Sum();
            return prior;
        }
    }
}
