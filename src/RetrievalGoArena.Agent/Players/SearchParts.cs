using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;

namespace RetrievalGoArena.Agent.Players;

/// <summary>The parts of the search that an engine's settings ask for. Tournaments and self-play both take them from here.</summary>
public static class SearchParts
{
    /// <summary>A batch makes each visit a little less useful, and on a small board about a sixth faster. That pays only against a clock.</summary>
    private const int TimedBatch = 3;
    private const int LargestBatchedBoard = 13;

    private static readonly Lazy<PatternPrior> Patterns = new(() => new PatternPrior(ShippedFiles.StarterGames));

    public static SelectionRule Rule(EngineSpec spec)
    {
        var exploration = Selection.Growing((float)spec[SearchParameter.Exploration]);
        if (spec.Has(SearchParameter.EntropyExploration))
            exploration = Selection.ScaledByEntropy(exploration, (float)spec[SearchParameter.EntropyExploration]);
        float reduction = (float)spec[SearchParameter.FirstPlayReduction];
        var rule = spec.Has(SearchParameter.NormaliseValues)
            ? Selection.NormalisedPuct(exploration, reduction)
            : Selection.Puct(exploration, reduction);
        return spec.Has(SearchParameter.TryRootMoves) || spec.Has(SearchParameter.DraftMoves) ? Selection.TryingEveryRootMove(rule) : rule;
    }

    /// <summary>How many leaves a thread evaluates at once.</summary>
    public static int Batch(EngineSpec spec, GameSetup setup)
    {
        bool searchesByTime = spec.Visits is null && spec.IsTimed(setup.Clock);
        bool gains = searchesByTime && spec.Kind != EngineKind.KatagoRetrieval && setup.Start.Size <= LargestBatchedBoard;
        return gains && !spec.Sets(SearchParameter.Batch) ? TimedBatch : (int)spec[SearchParameter.Batch];
    }

    /// <summary>Blends the patterns into a prior, where there is a board to read them from.</summary>
    public static Action<Leaf>? PatternBlend(EngineSpec spec)
    {
        if (!spec.Has(SearchParameter.PatternPrior))
            return null;
        var patterns = Patterns.Value;
        float share = (float)spec[SearchParameter.PatternPrior];
        return leaf => patterns.Blend(leaf.Board, share, leaf.Prior);
    }

    /// <summary>Drops moves from a finished prior.</summary>
    public static Action<Leaf>? Narrow(EngineSpec spec, Random random)
    {
        int drafted = (int)spec[SearchParameter.DraftMoves];
        int draws = (int)spec[SearchParameter.SampledMoves];
        bool corrected = spec.Has(SearchParameter.CorrectedPrior);
        Action<Leaf>? narrow = null;
        if (drafted > 0)
            narrow += leaf => FewerMoves.Shortlist(leaf.Prior, drafted);
        if (draws > 0)
            narrow += leaf => FewerMoves.Sample(leaf.Prior, draws, corrected, random);
        return narrow;
    }
}
