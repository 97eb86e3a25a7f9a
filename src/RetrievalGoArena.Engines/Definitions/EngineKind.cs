namespace RetrievalGoArena.Engines.Definitions;

/// <summary>Files and the store spell these in kebab case, so a member's name is part of their format.</summary>
public enum EngineKind
{
    Retrieval,
    Baseline,
    Uct,
    Random,
    Gtp,
    Gnugo,
    Pachi,
    Katago,
    Remote,

    /// <summary>Our search and memory over KataGo's raw network.</summary>
    KatagoRetrieval,

    /// <summary>A level of the rating scale. See <see cref="References"/>.</summary>
    Reference,
}

/// <summary>What the rest of the arena needs to know about a kind of engine.</summary>
/// <param name="Keys">What its table in a file takes, besides a name, a kind, a version and search parameters.</param>
public sealed record EngineTraits(IReadOnlyList<string> Keys)
{
    /// <summary>Whether the arena's own code chooses its moves.</summary>
    public bool SearchesHere { get; init; }

    /// <summary>Whether it is a well-known program that the arena looks for by name.</summary>
    public bool IsKnownProgram { get; init; }

    /// <summary>Whether it can reanalyse positions for the memory.</summary>
    public bool CanAnalyse { get; init; }

    /// <summary>Whether it can settle a dispute about dead stones.</summary>
    public bool CanReferee { get; init; } = true;

    public int FewestVisits { get; init; } = 1;

    /// <summary>The shortest time for a move that it can be held to.</summary>
    public double FewestSeconds { get; init; }

    public bool PlaysSuicide { get; init; } = true;

    public bool PlaysTerritory { get; init; } = true;

    /// <summary>Whether it takes a limit on either time or visits, but not both.</summary>
    public bool TakesOneBudget { get; init; }

    /// <summary>Whether it needs no outside program.</summary>
    public bool IsBuiltIn => SearchesHere && !Keys.Contains("command");

    public bool HasMemory => Keys.Contains("memory");
}

public static class EngineKinds
{
    private static readonly string[] Search = ["visits", "seconds", "threads", "resign"];
    private static readonly string[] Process = ["command", "directory", "startup"];
    private static readonly string[] Gtp = [.. Process, "analysis", "logs", "weights"];
    private static readonly string[] Memory = ["memory", "memory_version"];

    private static readonly Dictionary<EngineKind, EngineTraits> Table = new()
    {
        [EngineKind.Retrieval] = new([.. Search, "model", .. Memory]) { SearchesHere = true, CanAnalyse = true },
        [EngineKind.Baseline] = new([.. Search, "model"]) { SearchesHere = true, CanAnalyse = true },
        [EngineKind.Uct] = new([.. Search, "playouts"]) { SearchesHere = true },
        [EngineKind.Random] = new([]) { SearchesHere = true, CanReferee = false },
        [EngineKind.Reference] = new(["level", "resign"]) { SearchesHere = true },
        [EngineKind.Gtp] = new(Gtp),
        [EngineKind.Gnugo] = new([.. Gtp, "level", "resign"]) { IsKnownProgram = true },
        [EngineKind.Pachi] = new([.. Gtp, .. Search, "playouts"])
        {
            IsKnownProgram = true,
            FewestVisits = 500,
            FewestSeconds = 1,
            PlaysSuicide = false,
            TakesOneBudget = true,
        },
        [EngineKind.Katago] = new([.. Gtp, .. Search, "model"]) { IsKnownProgram = true, CanAnalyse = true },
        [EngineKind.Remote] = new([]) { CanReferee = false },
        [EngineKind.KatagoRetrieval] = new([.. Process, .. Search, "model", .. Memory])
        {
            SearchesHere = true,
            CanAnalyse = true,
            PlaysTerritory = false,
        },
    };

    public static EngineTraits Traits(this EngineKind kind) => Table[kind];

    public static IEnumerable<EngineKind> Where(Func<EngineTraits, bool> wanted) =>
        Enum.GetValues<EngineKind>().Where(kind => wanted(kind.Traits()));
}
