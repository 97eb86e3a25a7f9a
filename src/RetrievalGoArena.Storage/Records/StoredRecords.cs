using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Storage.Records;

// These are stored as JSON, so their property names are part of the store's format.

/// <summary>One version of an engine: what a rating belongs to.</summary>
/// <param name="Version">Counts this name's fingerprints, from 1.</param>
public sealed record Player(int Id, string Name, int Version, EngineFingerprint Fingerprint) : IRecord
{
    public bool IsWhole() => Name is not null && Fingerprint?.Hash is not null;
}

/// <param name="TokenHash">For a remote bot, the SHA-256 of its token.</param>
public sealed record RegisteredEngine(int Id, EngineSpec Spec, byte[]? TokenHash) : IRecord
{
    public bool IsWhole() => Spec?.Name is not null;
}

public enum TournamentState
{
    Running,
    Paused,
    Finished,
    Cancelled,

    /// <summary>A name that games are filed under, such as imported ones.</summary>
    Collection,
}

/// <param name="Config">Null for a collection.</param>
/// <param name="FirstMemory">The memory version that it began with, which frozen engines keep.</param>
/// <param name="Problem">Why it paused by itself.</param>
/// <param name="HasReleasedMemory">Whether its frozen engines' memory versions may be deleted while it is finished.</param>
public sealed record StoredTournament(
    int Id,
    string Name,
    TournamentState State,
    DateTimeOffset Created,
    TournamentConfig? Config = null,
    int FirstMemory = 0,
    string Problem = "",
    bool HasReleasedMemory = false
) : IRecord
{
    public bool IsWhole() => Name is not null && Config is not { Engines: null };
}

/// <summary>Games that the memory and the ratings leave out. One of its subjects is set.</summary>
/// <param name="Rollback">Touches the memory only.</param>
public sealed record Exclusion(int Id, int? Game = null, string? Engine = null, int? Tournament = null, Rollback? Rollback = null)
    : IRecord;

/// <summary>The range of the learning queue that was learned after a memory version.</summary>
public sealed record Rollback(int Version, int After, int Through);

/// <summary>What is known of the memory that its own files cannot be rebuilt from.</summary>
/// <param name="Cap">The most positions that it keeps beside the starter games', or zero.</param>
public sealed record MemoryLedger(int Id = 1, int Cap = 0, double AnalysisSeconds = 0) : IRecord;

/// <summary>A round's games, stored before any is played and deleted once all are.</summary>
public sealed record RoundPlan(int Id, int Tournament, int Round, IReadOnlyList<ScheduledGame> Games) : IRecord
{
    public bool IsWhole() => Games is not null;
}
