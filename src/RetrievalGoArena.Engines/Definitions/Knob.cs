namespace RetrievalGoArena.Engines.Definitions;

public enum KnobType
{
    Number,
    Whole,

    /// <summary>Kept as 0 or 1.</summary>
    Flag,
}

/// <summary>A setting of a network agent's search or memory, as a key of its table in a tournament file.</summary>
public sealed record Knob(string Key, double Default, double Least = 0, double Most = 1, KnobType Type = KnobType.Number)
{
    public static Knob Exploration { get; } = new("exploration", 1.25, Most: 100);

    public static Knob Batch { get; } = new("batch", 1, 1, 256, KnobType.Whole);

    public static Knob Cache { get; } = Flag("cache", true);

    public static Knob LearnedModel { get; } = Flag("learned_model", false);

    public static Knob ScoreUtility { get; } = new("score_utility", 0.04);

    public static Knob NormaliseValues { get; } = Flag("normalise_values", false);

    public static Knob SampledMoves { get; } = new("sampled_moves", 0, 0, 10_000, KnobType.Whole);

    public static Knob CorrectedPrior { get; } = Flag("corrected_prior", true);

    public static Knob TryRootMoves { get; } = Flag("try_root_moves", false);

    public static Knob PatternPrior { get; } = new("pattern_prior", 0);

    public static Knob EntropyExploration { get; } = new("entropy_exploration", 0, Most: 100);

    public static Knob DraftMoves { get; } = new("draft_moves", 0, 0, 1000, KnobType.Whole);

    /// <summary>Where it is not set, the model says how many it was trained with.</summary>
    public static Knob Neighbours { get; } = new("neighbours", 10, 0, 100, KnobType.Whole);

    public static Knob Tower { get; } = Flag("tower", true);

    public static Knob Trust { get; } = new("trust", 1, Most: 100);

    public static Knob Leaves { get; } = Flag("leaves", true);

    public static Knob Blend { get; } = new("blend", 0);

    public static Knob LeafBlend { get; } = new("leaf_blend", 0);

    public static Knob Nudge { get; } = new("nudge", 0);

    public static Knob Sharpness { get; } = new("sharpness", 8, Most: 100);

    public static Knob LeastEntropy { get; } = new("least_entropy", 0, Most: 6);

    public static Knob LeastSimilarity { get; } = new("least_similarity", -1, Least: -1);

    public static Knob SamePhase { get; } = Flag("same_phase", false);

    public static Knob Divergence { get; } = new("divergence", 0);

    public static Knob LookupMilliseconds { get; } = new("lookup_ms", 0, Most: 60_000);

    public static Knob PlayoutMoves { get; } = new("playout_moves", 0, 0, 1000, KnobType.Whole);

    private static Knob[] OfSearch =>
        [
            Exploration,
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

    private static Knob[] OfMemory =>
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

    public static IReadOnlyList<Knob> Of(EngineKind kind) =>
        kind switch
        {
            EngineKind.Baseline => [.. OfSearch, LearnedModel],
            EngineKind.Retrieval => [.. OfSearch, LearnedModel, Tower, .. OfMemory],
            EngineKind.KatagoRetrieval => [.. OfSearch, .. OfMemory],
            _ => [],
        };

    private static Knob Flag(string key, bool isOn) => new(key, isOn ? 1 : 0, Type: KnobType.Flag);
}
