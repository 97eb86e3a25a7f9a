using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Server.Execution;

/// <summary>Counts the threads that the games on this machine think with, so that visitors' analysis can keep out of their way.</summary>
internal sealed class GameThreads(TimedGames timed)
{
    private int _threads;

    /// <summary>Whether one more busy thread would take nothing from a game on a clock.</summary>
    public bool LeaveCore => !timed.Token.IsCancellationRequested || Volatile.Read(ref _threads) < Environment.ProcessorCount;

    /// <summary>The players think in turn, so a game needs as many threads as the one that has more.</summary>
    public T During<T>(GameAssignment game, Func<T> play)
    {
        int threads = game.Engines().Max(engine => engine.Kind == EngineKind.Remote ? 0 : engine.Threads ?? 1);
        Interlocked.Add(ref _threads, threads);
        try
        {
            return play();
        }
        finally
        {
            Interlocked.Add(ref _threads, -threads);
        }
    }
}
