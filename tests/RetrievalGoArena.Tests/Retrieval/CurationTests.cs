using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class CurationTests
{
    [Fact]
    public void A_good_move_is_not_blamed_for_a_later_blunder()
    {
        var game = RememberedGame.Of(1, RandomGames.One(1, moves: 4) with { Result = GameResult.Parse("W+R") });
        short played = (short)game.MoveAt(2).Point;
        Assert.Equal([-1, 1, -1, 1], Enumerable.Range(0, 4).Select(index => game.ReturnOf(index)!.Value));

        // Black's second move gave away 1.4, so its position is worth the mean of -1 + 1.4 and the best move's 0.6.
        var analysed = RememberedGame.Of(1, game.ToRecord(9)) with
        {
            Stats = [new(2, Move.Pass, 900, 0.6f, true), new(2, played, 100, -0.8f, true)],
        };
        Assert.Equal([0.5, -0.5, -1, 1], Enumerable.Range(0, 4).Select(index => Math.Round(analysed.ReturnOf(index)!.Value, 4)));
    }

    [Fact]
    public void Importance_follows_its_formula() =>
        Assert.Equal((0.5 + 0.25 + 0.1 + 3) * 0.97 * 0.97, Curator.Importance(0.5, 0.25, 0.1, uses: 8, newerGames: 200), 9);

    [Fact]
    public void Pruning_meets_the_cap_and_keeps_what_recurs()
    {
        var recurring = RandomGames.One(99, moves: 10);
        var memory = View(Embed(1, 1), Embed(recurring, recurring, recurring, recurring), Embed(10, 20));
        var pruned = Curator.Prune(memory, most: 100, default);
        Assert.InRange(pruned.Positions, 95, 100);
        Assert.Equal(4, View(pruned).Match(recurring.BoardAfter(8))!.Occurrences.Count);
    }

    [Fact]
    public void An_opening_that_all_games_share_does_not_fill_the_cap_and_keeps_its_analysis()
    {
        var line = RandomGames.One(99, moves: 10);
        var opening = RememberedGame.Of(100, line with { Moves = [.. line.Moves.Take(4)] });
        var analysed = opening with { Stats = [new(2, 40, 900, 0, true)] };
        var shared = Embed([analysed, .. Enumerable.Range(101, 59).Select(id => opening with { Id = id })]);
        var pruned = View(Curator.Prune(View(Embed(1, 1), shared, Embed(line, line)), most: 120, default));
        var kept = pruned.Match(line.BoardAfter(2))!.Occurrences;
        Assert.Equal((8, 900), (kept.Count, kept.Max(seen => seen.AnalysedVisits())));
        Assert.All(Enumerable.Range(0, 9), moves => Assert.NotNull(pruned.Match(line.BoardAfter(moves))));
    }

    [Fact]
    public void Of_two_near_duplicates_one_goes_even_where_there_is_room()
    {
        var game = Agent.Shipped.ShippedFiles.StarterGames[0];
        var memory = View(
            Embed(1, 1),
            Embed([
                .. Enumerable
                    .Range(0, 9)
                    .Where(point => game.BoardAfter(40).IsLegal(point))
                    .Select(point =>
                        game with
                        {
                            Moves = [.. game.Moves.Take(40), new(Stone.Black, point), new(Stone.White, Move.Pass)],
                            Notes = new Dictionary<int, MoveNote>(),
                        }
                    ),
            ])
        );
        Assert.InRange(Curator.Prune(memory, most: 10_000, default).Count, 20, memory.Segments[1].Count - 1);
    }
}
