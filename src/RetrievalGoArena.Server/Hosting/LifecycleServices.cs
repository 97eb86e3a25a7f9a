using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>A hosted service that overrides only the moments that it needs. They start in order, and stop in reverse.</summary>
internal abstract class LifecycleService : IHostedLifecycleService
{
    /// <summary>Before the ports open.</summary>
    public virtual Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Once the ports are open.</summary>
    public virtual Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>While the ports are still open.</summary>
    public virtual Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}

/// <summary>
/// Opens what the server depends on, so that damage or a missing database stops the start and not the first call.
/// </summary>
internal sealed class StartupChecks(IServiceProvider services, ServerOptions options, JobQueue jobs) : LifecycleService
{
    public override Task StartingAsync(CancellationToken cancellationToken)
    {
        services.GetRequiredService<Tokens>();
        services.GetRequiredService<MemoryService>();
        HouseLadder.MoveToFixedScale(services.GetRequiredService<ArenaStore>());
        if (options.Postgres is not null)
            jobs.Start();
        return Task.CompletedTask;
    }
}

/// <summary>
/// Resumes the tournaments that were running. At shutdown it drops the games in play, and stores those that ended.
/// </summary>
internal sealed class TournamentLifecycle(TournamentManager tournaments, GameArchive archive, ServerOptions options)
    : LifecycleService
{
    public override Task StartedAsync(CancellationToken cancellationToken) =>
        options.ResumesWork ? tournaments.ResumeRunningAsync() : Task.CompletedTask;

    public override Task StoppingAsync(CancellationToken cancellationToken)
    {
        archive.StopWaiting();
        return tournaments.StopAllAsync();
    }
}

/// <summary>Adds pending games to the memory and works out the ratings, without holding up the start.</summary>
internal sealed class BackgroundCatchUp(
    LearningPipeline pipeline,
    MemoryJobs jobs,
    RatingCache ratings,
    ILogger<BackgroundCatchUp> logger
) : LifecycleService
{
    public override Task StartedAsync(CancellationToken cancellationToken)
    {
        if (jobs.HasWork)
            _ = RefreshAsync();
        _ = ratings.LatestAsync(new RatingQuery(), TimeSpan.Zero);
        return Task.CompletedTask;
    }

    private async Task RefreshAsync()
    {
        try
        {
            await pipeline.RefreshAsync(CancellationToken.None);
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException)
        {
            // The server is stopping. The games are still pending at the next start.
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            logger.RefreshFailed(PlainText.Line(error.Message));
        }
        catch (Exception error)
        {
            logger.Failure(error, "The memory refresh");
        }
    }
}

/// <summary>Keeps the server's address in the data folder for as long as other commands may use it.</summary>
internal sealed class AddressFile(DataFolder folder, Listeners listeners) : LifecycleService
{
    public override Task StartedAsync(CancellationToken cancellationToken)
    {
        folder.Address = listeners.Local;
        return Task.CompletedTask;
    }

    public override Task StoppingAsync(CancellationToken cancellationToken)
    {
        folder.Address = null;
        return Task.CompletedTask;
    }
}
