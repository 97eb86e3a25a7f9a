using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class ReanalysisSelectorTests
{
    [Fact]
    public void The_first_new_positions_are_searched_first_and_then_the_one_where_the_game_turned()
    {
        var record = RandomGames.One(77, moves: 50) with { Result = GameResult.Parse("W+R") };
        var notes = Enumerable
            .Range(6, 44)
            .ToDictionary(index => index, index => new MoveNote { BlackWinRate = index <= 40 ? 0.7 : 0.1 });
        var game = RememberedGame.Of(1, record with { Notes = notes });
        Assert.Equal([6, 7, 8], Chosen(3, game).Select(target => target.Move));
        Assert.Equal([.. Enumerable.Range(6, 15), 40], Chosen(16, game).Select(target => target.Move));
    }

    [Fact]
    public void A_line_of_forced_moves_is_followed_further_than_one_of_close_choices()
    {
        var close = Searched(1, otherVisits: 100);
        var forced = Searched(2, otherVisits: 1);
        var counts = Chosen(5, close, forced).CountBy(target => target.Game).ToDictionary();
        Assert.Equal((2, 8), (counts[1], counts[2]));
    }

    [Fact]
    public void The_positions_of_a_game_stay_together_in_the_order_of_play() =>
        Assert.Equal(
            [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3)],
            Chosen(3, Searched(1, otherVisits: 1), Searched(2, otherVisits: 1))
        );

    [Theory]
    [InlineData(62, new int[0])]
    [InlineData(63, new[] { 200 })]
    [InlineData(255, new[] { 400 })]
    public void A_position_is_searched_again_only_when_very_many_games_have_reached_it(int fresh, int[] visits)
    {
        var once = RememberedGame.Of(1, RandomGames.One(5, moves: 1));
        IEnumerable<int> Asked(int games, params RememberedGame[] known) =>
            ReanalysisSelector
                .Choose([.. Enumerable.Repeat(once, games)], View(Embed(known)), perGame: 9, visits: 100)
                .SelectMany(ofGame => ofGame)
                .Select(target => target.Visits);
        Assert.Equal([100], Asked(2));
        Assert.Equal(visits, Asked(fresh, once with { Stats = [new(0, 40, 100, 0, true)] }));
    }

    private static IEnumerable<(int Game, int Move)> Chosen(int perGame, params RememberedGame[] games) =>
        ReanalysisSelector
            .Choose(games, View(), perGame, visits: 100)
            .SelectMany(ofGame => ofGame)
            .Select(target => (target.Game.Id, target.MoveIndex));

    /// <summary>An even game whose searches, from the second move on, gave the move played 100 visits and a pass the others.</summary>
    private static RememberedGame Searched(int id, int otherVisits)
    {
        var game = RememberedGame.Of(id, RandomGames.One(id, moves: 20) with { Result = default });
        MoveStats[] SearchAt(int index) =>
            [new((ushort)index, (short)game.MoveAt(index).Point, 100, 0, false), new((ushort)index, Move.Pass, otherVisits, 0, false)];
        return game with { Stats = [.. Enumerable.Range(1, 19).SelectMany(SearchAt)] };
    }
}
