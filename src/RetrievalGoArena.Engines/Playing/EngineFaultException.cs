namespace RetrievalGoArena.Engines.Playing;

/// <summary>Why a game ended. The numbers are stored.</summary>
public enum EndReason : byte
{
    /// <summary>The game was played elsewhere.</summary>
    Imported = 0,
    Counted = 1,
    AgreedDeadStones = 2,
    RefereeDecision = 3,
    Resignation = 4,
    MoveLimit = 5,
    Adjudication = 6,
    Time = 7,
    Hang = 8,
    Exit = 9,
    IllegalMove = 10,
    Superko = 11,
    UnreadableMove = 12,
    EndlessReply = 13,
    Refusal = 14,
    Disconnection = 15,

    /// <summary>No game, but a line that study has searched.</summary>
    Study = 32,
}

public static class EndReasonExtensions
{
    public static bool IsFault(this EndReason reason) => reason is >= EndReason.Hang and < EndReason.Study;
}

/// <summary>
/// The engine's own failure, as opposed to the arena's. The message completes a sentence that starts with the engine's name.
/// </summary>
public sealed class EngineFaultException(EndReason reason, string message) : Exception(message)
{
    public EndReason Reason { get; } = reason;
}
