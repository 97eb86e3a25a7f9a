using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>Uses what the memory knows of this very position: how each move turned out, and what deeper searches made of it.</summary>
public static class Evidence
{
    /// <summary>A result that searches have corrected varies less than a bare one, and counts for this many.</summary>
    private const float CorrectedResult = 2;

    /// <summary>An analysis of this many visits has half the say in the prior.</summary>
    private const float EvenVisits = 400;

    /// <summary>A move's share of an analysis falls e times when the positions below show it this much worse than it seemed.</summary>
    private const float RevisionScale = 0.15f;

    /// <summary>A move that an analysis passed over is taken to be this much worse than its best, on this share of its evidence.</summary>
    private const float PassedOverLoss = 0.2f;
    private const float PassedOverShare = 0.25f;

    /// <summary>Gives each known move a prior for its value, and moves the prior towards the analysis.</summary>
    /// <param name="match">The games that reached the position, if any did.</param>
    /// <param name="analysed">Its moves in the book, if it is there.</param>
    /// <param name="trust">Multiplies all evidence.</param>
    public static void Apply(Neighbour? match, BookMove[] analysed, RulesAndKomi rulesAndKomi, float trust, Leaf leaf)
    {
        var grid = leaf.Board.Grid;
        var anchors = new ValuePrior[leaf.Prior.Length];
        void Add(int slot, float value, float evidence) =>
            anchors[slot] = anchors[slot].Evidence + evidence is var total and > 0
                ? new(float.Lerp(anchors[slot].Value, value, evidence / total), total)
                : default;
        foreach (var occurrence in match?.Occurrences ?? [])
        {
            if (!occurrence.HoldsFor(leaf.Board.ToPlay, rulesAndKomi))
                continue;
            var game = occurrence.Game;
            if (game.ReturnOf(occurrence.MoveIndex) is { } result)
                Add(
                    grid.Slot(occurrence.NextPoint(grid)),
                    result,
                    trust * game.Evenness * (game.Stats.Length > 0 ? CorrectedResult : 1)
                );
        }

        leaf.ValuePriors = anchors;
        if (analysed.Length == 0)
            return;

        float best = Book.ValueOf(analysed);
        float depth = analysed.Sum(move => (float)move.Visits);
        Span<float> shares = stackalloc float[anchors.Length];
        foreach (var move in analysed)
        {
            Add(grid.Slot(move.Point), move.Value, trust * Node.Worth(move.TotalVisits));
            shares[grid.Slot(move.Point)] = move.Visits * MathF.Exp((move.Value - move.SearchedValue) / RevisionScale);
        }

        // Otherwise a network that likes the position more than the analysis does would favour every move that is not in it.
        for (int slot = 0; slot < grid.Area; slot++)
            if (shares[slot] == 0)
                Add(slot, Math.Max(-1, best - PassedOverLoss), trust * PassedOverShare * Node.Worth((int)depth));
        Probabilities.Mix(leaf.Prior, shares, Math.Min(0.9f, trust * depth / ((trust * depth) + EvenVisits)));
    }
}
