using System.Diagnostics.CodeAnalysis;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <summary>Runs all visitors' searches in turn, on one core, and holds them while games on a clock need that core.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle.")]
internal sealed class AnalysisCore(GameThreads games, TimedGames timed)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _turn = new(1);

    public bool IsAvailable => games.LeaveCore;

    public async Task<Evaluation> EvaluateAsync(PositionSearch search, Board board, CancellationToken cancel)
    {
        // Analysis has limits of its own. Charged as a call, it would hold up the visitor's next pages.
        WorkMeter.ChargeTo(null);
        await _turn.WaitAsync(cancel);
        try
        {
            // Study gives way to a visitor, as it does to a game.
            using var searching = timed.AnyGame();
            return await Threads.Run(() =>
            {
                GiveWay(cancel);
                return search.Evaluate(board, () => GiveWay(cancel), cancel);
            });
        }
        finally
        {
            _turn.Release();
        }
    }

    private void GiveWay(CancellationToken cancel)
    {
        while (!IsAvailable)
        {
            cancel.WaitHandle.WaitOne(CheckInterval);
            cancel.ThrowIfCancellationRequested();
        }
    }
}
