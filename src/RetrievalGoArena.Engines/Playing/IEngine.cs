using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Engines.Playing;

/// <summary>
/// Anything that plays Go, one game at a time. Calls block, because each game has a thread of its own and handing a move
/// between threads costs more than a fast engine does. Cancelling a call means that the engine's time is up.
/// </summary>
public interface IEngine : IDisposable
{
    /// <summary>The last lines of the conversation, to keep with a fault.</summary>
    string Log => "";

    /// <summary>Gets ready, off the clock. After a fault the engine is disposed of, not started again.</summary>
    void StartGame(GameSetup setup, CancellationToken cancel);

    /// <summary>Chooses a move. The turn holds the whole game, so the engine catches up on what it has not seen.</summary>
    Reply Play(Turn turn, CancellationToken cancel);

    /// <summary>The stones that the engine takes for dead, or null if it has no opinion.</summary>
    PointSet? DeadStones(Turn turn, CancellationToken cancel) => null;
}

/// <summary>An engine that can think about a position for as long as someone watches.</summary>
public interface IAnalyser
{
    /// <summary>Reports the candidates, best first, at each interval until cancelled.</summary>
    void Analyse(Board board, TimeSpan interval, Action<IReadOnlyList<Candidate>> report, CancellationToken cancel);
}

/// <summary>An engine that can search a position of a started game without playing in it.</summary>
public interface IExaminer
{
    /// <summary>The moves that it looked at, best first.</summary>
    IReadOnlyList<Candidate> Examine(Turn turn, CancellationToken cancel);
}

/// <param name="WinRate">For the player to move, from 0 to 1.</param>
/// <param name="Line">The expected moves, starting with the candidate.</param>
public sealed record Candidate(IReadOnlyList<int> Line, int Visits, double WinRate, double Prior);
