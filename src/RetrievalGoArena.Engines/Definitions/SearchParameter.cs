namespace RetrievalGoArena.Engines.Definitions;

public enum SearchParameterType
{
    Number,
    Whole,

    /// <summary>Kept as 0 or 1.</summary>
    Flag,
}

/// <summary>A setting of a network agent's search or memory, as a key of its table in a tournament file.</summary>
public sealed record SearchParameter(string Key, double Default, double Least = 0, double Most = 1, SearchParameterType Type = SearchParameterType.Number)
{
    public static SearchParameter Exploration { get; } = new("exploration", 1, Most: 100);

    public static SearchParameter FirstPlayReduction { get; } = new("first_play_reduction", 0.4, Most: 2);

    public static SearchParameter LowerBound { get; } = new("lcb", 2.5, Most: 20);

    /// <summary>Where it is not set, a timed search on a small board takes a few leaves at once.</summary>
    public static SearchParameter Batch { get; } = new("batch", 1, 1, 256, SearchParameterType.Whole);

    public static SearchParameter Cache { get; } = Flag("cache", true);

    public static SearchParameter LearnedModel { get; } = Flag("learned_model", false);

    public static SearchParameter ScoreUtility { get; } = new("score_utility", 0.04);

    public static SearchParameter NormaliseValues { get; } = Flag("normalise_values", false);

    public static SearchParameter SampledMoves { get; } = new("sampled_moves", 0, 0, 10_000, SearchParameterType.Whole);

    public static SearchParameter CorrectedPrior { get; } = Flag("corrected_prior", true);

    public static SearchParameter TryRootMoves { get; } = Flag("try_root_moves", false);

    public static SearchParameter PatternPrior { get; } = new("pattern_prior", 0);

    public static SearchParameter EntropyExploration { get; } = new("entropy_exploration", 0, Most: 100);

    public static SearchParameter DraftMoves { get; } = new("draft_moves", 0, 0, 1000, SearchParameterType.Whole);

    /// <summary>Where it is not set, the model says how many it was trained with.</summary>
    public static SearchParameter Neighbours { get; } = new("neighbours", 10, 0, 100, SearchParameterType.Whole);

    public static SearchParameter Tower { get; } = Flag("tower", true);

    public static SearchParameter Trust { get; } = new("trust", 1, Most: 100);

    public static SearchParameter Shapes { get; } = new("shapes", 1, Most: 4);

    public static SearchParameter Leaves { get; } = Flag("leaves", true);

    public static SearchParameter Blend { get; } = new("blend", 0);

    public static SearchParameter LeafBlend { get; } = new("leaf_blend", 0);

    public static SearchParameter Nudge { get; } = new("nudge", 0);

    public static SearchParameter Sharpness { get; } = new("sharpness", 8, Most: 100);

    public static SearchParameter LeastEntropy { get; } = new("least_entropy", 0, Most: 6);

    public static SearchParameter LeastSimilarity { get; } = new("least_similarity", -1, Least: -1);

    public static SearchParameter SamePhase { get; } = Flag("same_phase", false);

    public static SearchParameter Divergence { get; } = new("divergence", 0);

    public static SearchParameter LookupMilliseconds { get; } = new("lookup_ms", 0, Most: 60_000);

    public static SearchParameter PlayoutMoves { get; } = new("playout_moves", 0, 0, 1000, SearchParameterType.Whole);

    private static SearchParameter[] OfSearch =>
        [
            Exploration,
            FirstPlayReduction,
            LowerBound,
            Batch,
            Cache,
            ScoreUtility,
            NormaliseValues,
            SampledMoves,
            CorrectedPrior,
            TryRootMoves,
            PatternPrior,
            EntropyExploration,
            DraftMoves,
        ];

    private static SearchParameter[] OfMemory =>
        [
            Neighbours,
            Trust,
            Leaves,
            Blend,
            LeafBlend,
            Nudge,
            Sharpness,
            LeastEntropy,
            LeastSimilarity,
            SamePhase,
            Divergence,
            LookupMilliseconds,
            PlayoutMoves,
        ];

    public static IReadOnlyList<SearchParameter> Of(EngineKind kind) =>
        kind switch
        {
            EngineKind.Baseline => [.. OfSearch, LearnedModel],
            EngineKind.Retrieval => [.. OfSearch, LearnedModel, Tower, Shapes, .. OfMemory],
            EngineKind.KatagoRetrieval => [.. OfSearch, .. OfMemory],
            _ => [],
        };

    private static SearchParameter Flag(string key, bool isOn) => new(key, isOn ? 1 : 0, Type: SearchParameterType.Flag);
}
