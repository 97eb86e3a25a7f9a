using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Engines.Playing;

public enum ScoringRule
{
    /// <summary>Area, with every stone on the board alive.</summary>
    Area,

    /// <summary>Area, after the stones that both players call dead are taken off.</summary>
    Agreement,

    /// <summary>Territory and prisoners, with dead stones agreed likewise.</summary>
    Territory,

    /// <summary>Area. Engines are asked to capture dead stones, and any that they leave on the board are found and taken off.</summary>
    Auto,
}

public static class ScoringRules
{
    /// <summary>Whether an engine should capture dead stones before it passes.</summary>
    public static bool ExpectsCaptures(this ScoringRule scoring) => scoring is ScoringRule.Area or ScoringRule.Auto;
}

/// <param name="Start">The board, rules, players, set-up stones and opening moves.</param>
/// <param name="Colour">The side that this engine plays.</param>
/// <param name="GameSeed">The same for both players of a refereed game, or for all analyses of one, so that they can share evaluations.</param>
public sealed record GameSetup(
    GameRecord Start,
    Stone Colour,
    int Seed = 0,
    ScoringRule Scoring = ScoringRule.Area,
    TimeControl? Clock = null,
    int? GameSeed = null
)
{
    /// <summary>Whether a program must first show that it accepts every move that the rules allow.</summary>
    public bool ChecksRules { get; init; }

    /// <summary>Hears every line of a GTP program's conversation in this game, from any thread.</summary>
    public Action<string>? GtpLog { get; init; }
}

/// <summary>A request to move. The board and the list belong to the referee: read them during the call only.</summary>
/// <param name="Moves">Every move so far, the opening's included.</param>
public sealed record Turn(Board Board, IReadOnlyList<Move> Moves)
{
    public ClockState? Clock { get; init; }

    public ClockState? OpponentClock { get; init; }

    /// <summary>Play has resumed after a dispute, so dead stones must be captured before passing.</summary>
    public bool CleanUp { get; init; }
}
