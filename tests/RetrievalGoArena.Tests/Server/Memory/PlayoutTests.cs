using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Memory;

namespace RetrievalGoArena.Tests;

public class PlayoutTests
{
    private static readonly GameRecord Start = new() { Size = 7, Komi = 7 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_playout_is_legal_even_if_the_policy_is_not_and_ends_at_its_first_pass(int seed)
    {
        float[] even = [.. Enumerable.Repeat(1 / 50f, 50)];
        var played = Playouts.Play(Start, 500, new Random(seed), _ => new RawEvaluation(even, 0, [])).ToList();
        Assert.Equal(500, played.Count);
        foreach (var playout in played.GroupBy(move => move.Playout))
        {
            var board = Start.FinalBoard();
            Assert.InRange(playout.Count(), 1, 49);
            Assert.DoesNotContain(playout.SkipLast(1), move => move.Point == Move.Pass);
            foreach (var move in playout)
            {
                Assert.Contains(move.Policy, likely => likely.Point == move.Point);
                Assert.All(move.Policy, likely => Assert.Equal((true, board.MoveCount), (board.IsLegal(likely.Point), likely.MoveIndex)));
                board.Play(move.Point);
            }
        }
    }

    [Fact]
    public void Moves_are_drawn_by_their_probability_and_a_decided_game_starts_again()
    {
        float[] policy = [0.75f, 0.25f, .. new float[48]];
        var played = Playouts.Play(Start, 2000, new Random(1), _ => new RawEvaluation(policy, -1, [])).ToList();
        Assert.Equal(Enumerable.Range(0, 2000), played.Select(move => move.Playout));
        Assert.InRange(played.Count(move => move.Point == 0), 1420, 1580);
    }

    [SkippableFact]
    public async Task KataGos_playouts_teach_shapes_that_outlast_a_rebuild_and_leave_the_book_alone()
    {
        Outside.KataGo();
        await using var arena = await TestArena.StartAsync();
        using var call = arena.Admin.Index.Study(new() { Minutes = 10, Size = 7, Analyst = "katago", Playouts = true, Positions = 101 });
        var last = await call.ResponseStream.ReadAllAsync().LastAsync();
        Assert.Equal((101, 0), (last.Positions, last.BookPositions));

        MemoryView Memory() => arena.Get<MemoryService>().OpenInUse().OfSize(7);
        var lines = Memory().Segments.SelectMany(segment => segment.Games);
        Assert.Equal(101, lines.Sum(line => line.Policy.DistinctBy(move => move.MoveIndex).Count()));
        Assert.False(Memory().ShapesFor(ShippedMemory.PolicyFor(7)!.Id).IsEmpty);
        Assert.Equal(last.Status.Shapes, arena.Admin.Index.RebuildIndex(new()).Status.Shapes);
        Assert.Equal(0, Memory().Book.Count);
        Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
    }
}
