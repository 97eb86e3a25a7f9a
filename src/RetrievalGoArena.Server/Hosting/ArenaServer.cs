using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Access;
using RetrievalGoArena.Server.Bots;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Maintenance;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Monitoring;
using RetrievalGoArena.Server.Pages.Serving;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Server.Roster;
using RetrievalGoArena.Server.Rpc;
using RetrievalGoArena.Server.Standings;
using RetrievalGoArena.Server.Workers;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>A running arena that holds one data folder.</summary>
public sealed class ArenaServer : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly DataFolder _folder;
    private readonly IDisposable _hold;
    private readonly Listeners _listeners;

    private ArenaServer(WebApplication app, DataFolder folder, IDisposable hold, Listeners listeners) =>
        (_app, _folder, _hold, _listeners) = (app, folder, hold, listeners);

    /// <summary>Where commands on this machine reach it.</summary>
    public string LocalAddress => _listeners.Local;

    public string? WebAddress => _listeners.Web;

    public string? GrpcAddress => _listeners.Grpc;

    public IPEndPoint? CgosAddress => _listeners.Cgos;

    internal IServiceProvider Services => _app.Services;

    /// <summary>Returns null if another process holds the folder.</summary>
    public static async Task<ArenaServer?> TryStartAsync(DataFolder folder, ServerOptions options)
    {
        var listeners = new Listeners(options);
        if (folder.TryHold() is not { } hold)
            return null;
        WebApplication? app = null;
        try
        {
            app = Build(folder, options, listeners);

            // Opened now, so that a damaged folder stops the start rather than the first call.
            app.Services.GetRequiredService<Tokens>();
            app.Services.GetRequiredService<MemoryKeeper>();
            if (options.Postgres is not null)
                app.Services.GetRequiredService<JobQueue>().Start();
            await app.StartAsync();
            if (options.HouseLadder)
                app.Services.GetRequiredService<HouseLadder>().Open();
            if (options.ResumesWork)
                ResumeWork(app.Services);
            folder.Address = listeners.Local;
            return new ArenaServer(app, folder, hold, listeners);
        }
        catch
        {
            if (app is not null)
                await app.DisposeAsync();
            hold.Dispose();
            throw;
        }
    }

    /// <summary>Games in play are dropped, and those that have ended are stored first.</summary>
    public async ValueTask DisposeAsync()
    {
        _folder.Address = null;
        await Services.GetRequiredService<TournamentManager>().StopAllAsync();
        await _app.StopAsync();
        await _app.DisposeAsync();
        _hold.Dispose();
    }

    private static void ResumeWork(IServiceProvider services)
    {
        services.GetRequiredService<TournamentManager>().ResumeRunning();
        services.GetRequiredService<MemoryRefresher>().RefreshSoon();
        _ = services.GetRequiredService<RatingBoard>().LatestAsync(new RatingQuery(), TimeSpan.Zero);
    }

    private static WebApplication Build(DataFolder folder, ServerOptions options, Listeners listeners)
    {
        // The empty builder reads no settings file and no ASPNETCORE_URLS, which could open a port that nobody asked for.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .ConfigureKestrel(listeners.Configure)
            .UseSockets(sockets => sockets.CreateBoundListenSocket = listeners.Bind);
        builder.Logging.ToStandardError(options.LogLevel, options.LogJson);
        if (options.LogTo is { } provider)
            builder.Logging.ClearProviders().AddProvider(provider);

        var services = builder
            .Services.AddRoutingCore()
            .AddSingleton(folder)
            .AddSingleton(options)
            .AddSingleton(listeners)
            .AddSingleton<IHostLifetime, CallerLifetime>();
        services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        Type[] parts =
        [
            typeof(ArenaStore),
            typeof(Tokens),
            typeof(RateLimits),
            typeof(EngineRoster),
            typeof(GameArchive),
            typeof(GameImporter),
            typeof(GameViews),
            typeof(LiveGames),
            typeof(RatingBoard),
            typeof(Exclusions),
            typeof(MemoryKeeper),
            typeof(MemoryRefresher),
            typeof(MemoryTender),
            typeof(MemoryExchange),
            typeof(Lessons),
            typeof(Reanalysis),
            typeof(TimedGames),
            typeof(TicketDesk),
            typeof(JobQueue),
            typeof(BotRegistry),
            typeof(HouseLadder),
            typeof(TournamentManager),
            typeof(TournamentViews),
            typeof(WorkerDesk),
            typeof(ArenaMetrics),
            typeof(FolderCheck),
            typeof(Venue),
            typeof(AccessInterceptor),
        ];
        foreach (var part in parts)
            services.AddSingleton(part);
        services.AddRpc();
        if (options.WebPort is not null)
            services.AddPages(folder);

        var app = builder.Build();
        app.UseHostCheck(options);
        app.UseRouting();
        app.MapRpc();
        app.MapMonitoring();
        if (options.WebPort is not null)
            app.MapPages();
        return app;
    }

    /// <summary>The caller decides when to stop. The default would take Ctrl-C for itself.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
