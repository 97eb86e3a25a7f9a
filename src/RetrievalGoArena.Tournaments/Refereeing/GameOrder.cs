using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>Everything that the referee needs to run one game.</summary>
/// <param name="Start">The board, rules, players and opening.</param>
/// <param name="MoveTimeout">Seconds after which an engine counts as hung, whatever its clock says.</param>
public sealed record GameOrder(
    GameRecord Start,
    int Seed,
    int MoveLimit = 400,
    double? MoveTimeout = 60,
    double StartTimeout = 300
)
{
    public ScoringRule Scoring { get; init; }

    public TimeControl? Clock { get; init; }

    /// <summary>Black's own clock, in place of <see cref="Clock"/>.</summary>
    public TimeControl? BlackClock { get; init; }

    public TimeControl? WhiteClock { get; init; }

    /// <summary>Hears every line of each side's GTP conversation. The referee engine's side is none.</summary>
    public Action<Stone, string>? GtpLog { get; init; }

    public Adjudication? Adjudication { get; init; }

    /// <summary>Whether Black may choose its handicap stones. Those of <see cref="Start"/> stand if it does not.</summary>
    public bool HasFreeHandicap { get; init; }

    /// <summary>See <see cref="TournamentConfig.KeepsFirstRules"/>.</summary>
    public bool KeepsFirstRules { get; init; }

    public TimeControl? ClockOf(Stone side) =>
        side switch
        {
            Stone.Black => BlackClock ?? Clock,
            Stone.White => WhiteClock ?? Clock,
            _ => null,
        };
}

/// <param name="Detail">A sentence on how the game ended.</param>
/// <param name="Log">After a fault, the last lines of the conversation with the loser.</param>
/// <param name="Insights">By move index.</param>
public sealed record PlayedGame(
    GameRecord Record,
    EndReason Reason,
    string Detail,
    string Log,
    IReadOnlyDictionary<int, MoveInsight> Insights
)
{
    /// <summary>Sentences for the organiser, about what may make this result or others doubtful.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The side whose engine cannot be trusted with another game.</summary>
    public Stone Broken => Reason.IsFault() || Reason == EndReason.Time ? Record.Result.Winner.Opponent() : Stone.None;
}

/// <summary>An engine could not get ready, so there was no game.</summary>
/// <param name="side">None for the referee engine.</param>
public sealed class StartFailedException(Stone side, string message, string log) : Exception(message)
{
    public Stone Side { get; } = side;

    public string Log { get; } = log;
}

/// <summary>A game could not be played, for a known reason that is no player's fault.</summary>
public sealed class UnplayableGameException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The arena's own opinion of which stones are dead on a game's last board.</summary>
/// <param name="claims">The dead stones that each player with an opinion has named.</param>
public delegate PointSet DeadStoneFinder(GameRecord start, Board board, IReadOnlyList<PointSet> claims);

/// <summary>Hears of each move as it is played, on the game's thread. It must not block.</summary>
public delegate void MoveWatcher(Move move, MoveNote note, ClockState? black, ClockState? white);
