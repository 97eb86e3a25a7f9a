using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Agent.Players;

/// <summary>
/// Varies the moves in positions that the book knows better than the search does. There the search has too little noise to vary
/// them, and would repeat one line to the end of the book.
/// </summary>
public static class BookChoice
{
    /// <summary>A move that is worse by this much is e times less likely.</summary>
    private const float Tolerance = 0.01f;

    /// <summary>Draws one of the moves whose evidence outweighs the whole search. Null if the search's best move is not among them.</summary>
    /// <param name="candidates">Best first.</param>
    public static Candidate? Draw(List<Candidate> candidates, IReadOnlyList<BookOption> analysed, Random random)
    {
        float searched = Node.Worth(candidates.Sum(candidate => candidate.Visits));
        var believed = analysed.Where(move => move.Point != Move.Pass && move.ValuePrior.Evidence >= searched);
        var options = candidates.Join(believed, one => one.Line[0], move => move.Point, (one, move) => (Candidate: one, Move: move)).ToList();
        if (options.Count == 0 || options[0].Candidate != candidates[0])
            return null;

        float best = options.Max(option => option.Move.ValuePrior.Value);
        float[] chances = [.. options.Select(option => Book.WeightOf(option.Move.Visits, best - option.Move.ValuePrior.Value, Tolerance))];
        Probabilities.Normalise(chances);
        var (chosen, known) = options[Probabilities.Draw(chances, random)];
        return chosen.Visits > 0 ? chosen : chosen with { WinRate = (known.ValuePrior.Value + 1) / 2 };
    }
}
