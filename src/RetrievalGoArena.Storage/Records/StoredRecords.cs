using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Storage.Records;

// These are stored as JSON, so their property names are part of the store's format.

/// <summary>One version of an engine: what a rating belongs to.</summary>
/// <param name="Version">Counts this name's fingerprints, from 1.</param>
public sealed record Player(int Id, string Name, int Version, EngineFingerprint Fingerprint) : IRecord;

/// <param name="TokenHash">For a remote bot, the SHA-256 of its token.</param>
public sealed record RegisteredEngine(int Id, EngineSpec Spec, byte[]? TokenHash) : IRecord;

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
public sealed record StoredTournament(
    int Id,
    string Name,
    TournamentState State,
    DateTimeOffset Created,
    TournamentConfig? Config = null,
    int FirstMemory = 0,
    string Problem = ""
) : IRecord;

/// <summary>A round's games, stored before any is played and deleted once all are.</summary>
public sealed record RoundPlan(int Id, int Tournament, int Round, IReadOnlyList<ScheduledGame> Games) : IRecord;
