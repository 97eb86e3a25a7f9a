using System.Collections.Immutable;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <param name="Index">Its place in the game's moves, from 0.</param>
internal sealed record Mistake(int Index, Move Move, Loss Loss, RatedMove Better)
{
    public string Describe(Grid grid) =>
        $"{grid.Name(Move.Point)} cost {Move.Colour} {100 * Loss.WinRate:0}% of win rate and {Loss.Points:0.0} points. "
        + $"The agent prefers {grid.Name(Better.Point)}.";
}

/// <summary>The agent's view of a game, as far as it has come.</summary>
/// <param name="Positions">By the number of moves that have been played.</param>
internal sealed record GameReview(GameRecord Game, ImmutableList<Evaluation> Positions)
{
    /// <summary>A smaller loss is as likely to be the search's own error.</summary>
    private const double LeastMistake = 0.08;

    public bool HasFailed { get; init; }

    public bool IsComplete => Positions.Count > Game.Moves.Count;

    /// <summary>Worst first.</summary>
    public IEnumerable<Mistake> Mistakes() =>
        Enumerable.Range(0, Positions.Count).Select(MistakeAt).OfType<Mistake>().OrderByDescending(mistake => mistake.Loss.Size);

    public Mistake? MistakeAt(int index)
    {
        if (index < 0 || index + 1 >= Positions.Count)
            return null;
        var move = Game.Moves[index];
        var best = Positions[index].Best;
        var loss = Loss.Between(best, Positions[index + 1].Best, move.Colour);
        return move.Point != best.Point && loss.Size >= LeastMistake ? new Mistake(index, move, loss, best) : null;
    }

    /// <summary>The game with the agent's view after each move's own comment, and a variation for each mistake.</summary>
    public string ToSgf()
    {
        var grid = Grid.Of(Game.Size);
        var notes = Game.Notes.ToDictionary();
        var variations = new Dictionary<int, SgfVariation>();
        for (int index = 0; index + 1 < Positions.Count; index++)
        {
            var note = notes.GetValueOrDefault(index) ?? new MoveNote();
            var mistake = MistakeAt(index);
            string?[] lines = [note.Comment, $"Review: {Outlook(Positions[index + 1].Best)}", mistake?.Describe(grid)];
            notes[index] = note with { Comment = string.Join('\n', lines.OfType<string>()) };
            if (mistake is not null)
                variations[index] = new SgfVariation(mistake.Better.Line, $"The agent's choice: {Outlook(mistake.Better)}");
        }

        return SgfWriter.Write(Game with { Notes = notes }, variations);
    }

    private static string Outlook(RatedMove best) => $"Black wins {best.BlackWinRate:0%}, {best.DescribeLead()}.";
}
