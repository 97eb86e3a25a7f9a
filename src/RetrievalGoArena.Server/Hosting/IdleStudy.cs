using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>Studies whenever no game is in play, on the board and with the komi of the last game that was queued for the memory.</summary>
internal sealed class IdleStudy(Study study, ArenaStore store, ILogger<IdleStudy> logger) : BackgroundService
{
    private const int MinutesAtOnce = 10;

    /// <summary>After a failure, or when there was nothing to study.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            while (true)
            {
                await study.UntilIdleAsync(stoppingToken);
                if (!await TryStudyAsync(stoppingToken))
                    await Task.Delay(Pause, stoppingToken);
            }
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException)
        {
            // The server is stopping. What has been found is in the store.
        }
    }

    private async Task<bool> TryStudyAsync(CancellationToken stop)
    {
        var request = new StudyRequest { Minutes = MinutesAtOnce };
        var last = store.Games.Rows.LastOrDefault(row =>
            row is { LearnOrder: > 0, Handicap: 0 } && MemoryService.Takes(row.Size) && double.IsInteger(2 * row.Komi)
        );
        if (last.Id > 0)
        {
            request.Size = last.Size;
            request.Komi = last.Komi;
        }

        try
        {
            var plan = StudyPlan.Of(request) with { IsIdle = true };
            var done = await study.RunAsync(plan, _ => Task.CompletedTask, stop);
            logger.Studied(done.Positions, plan.Size, done.BookPositions);
            return done.Positions > 0;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            logger.StudyFailed(PlainText.Line(error.Message));
        }
        catch (Exception error) when (error is not (OperationCanceledException or ObjectDisposedException))
        {
            logger.Failure(error, "Study");
        }

        return false;
    }
}
