using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Server.Api.Rpc;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Maintenance;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Server.Web.Endpoints;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>Registers the server's services, layer by layer.</summary>
internal static class ArenaServices
{
    public static void AddArena(this IServiceCollection services, DataFolder folder, ServerOptions options)
    {
        services.AddSingleton(folder);
        services.AddSingleton(options);
        services.AddSingleton(options.Time);

        // Common
        services.AddSingleton<ArenaStore>();
        services.AddSingleton<Tokens>();
        services.AddSingleton<RateLimits>();
        services.AddSingleton<Allowances>();
        services.AddSingleton<ArenaMetrics>();

        // Games and ratings
        services.AddSingleton<GameArchive>();
        services.AddSingleton<GameCollections>();
        services.AddSingleton<GameImporter>();
        services.AddSingleton<GameViews>();
        services.AddSingleton<LiveGames>();
        services.AddSingleton<Exclusions>();
        services.AddSingleton<RatingCache>();

        // Execution, jobs and engines
        services.AddSingleton<TimedGames>();
        services.AddSingleton<GameThreads>();
        services.AddSingleton<JobQueue>();
        services.AddSingleton<JobBroker>();
        services.AddSingleton<EngineRegistry>();
        services.AddSingleton<BotRegistry>();
        services.AddSingleton<OpenRegistration>();

        // Memory and maintenance
        services.AddSingleton<MemoryService>();
        services.AddSingleton<MemoryGameReader>();
        services.AddSingleton<AnalysisJobs>();
        services.AddSingleton<Reanalyser>();
        services.AddSingleton<Study>();
        services.AddSingleton<StudyJobs>();
        services.AddSingleton<ChangedMoves>();
        services.AddSingleton<MemoryJobs>();
        services.AddSingleton<LearningPipeline>();
        services.AddSingleton<MemoryMaintenance>();
        services.AddSingleton<MemoryExchange>();
        services.AddSingleton<WorkerDispatcher>();
        services.AddSingleton<FolderCheck>();

        // Tournaments
        services.AddSingleton<RoundPlanStore>();
        services.AddSingleton<GameLauncher>();
        services.AddSingleton<GameRecorder>();
        services.AddSingleton<BotRatings>();
        services.AddSingleton<TournamentViews>();
        services.AddSingleton<TournamentManager>();
        services.AddSingleton<SessionFactory>(provider =>
            stored => ActivatorUtilities.CreateInstance<TournamentSession>(provider, stored)
        );

        // Api and web
        services.AddSingleton<AccessInterceptor>();
        services.AddRpc();
        if (options.WebPort is not null)
            services.AddPages(folder);

        // Hosting
        services.AddSingleton<IArenaJobs, ServerJobs>();
        services.AddSingleton(provider => new Lazy<IArenaJobs>(provider.GetRequiredService<IArenaJobs>));
        services.AddSingleton<Admission>();
        services.AddSingleton<MonitoringEndpoints>();
        services.AddHostedService<StartupChecks>();
        services.AddHostedService<TournamentLifecycle>();
        services.AddHostedService<WaitingNotices>();
        if (options.HouseLadder)
            services.AddHostedService<HouseLadder>();
        if (options.ResumesWork)
            services.AddHostedService<BackgroundCatchUp>();
        if (options.Studies)
            services.AddHostedService<IdleStudy>();
        services.AddHostedService<AddressFile>();
    }
}
