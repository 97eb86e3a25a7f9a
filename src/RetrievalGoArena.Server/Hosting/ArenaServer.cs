using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Api.Rpc;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Web.Endpoints;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>A running arena that holds one data folder.</summary>
public sealed class ArenaServer : IAsyncDisposable
{
    /// <summary>How long open calls get to end, once play has stopped.</summary>
    private static readonly TimeSpan TimeToDisconnect = TimeSpan.FromSeconds(2);

    private readonly WebApplication _app;
    private readonly IDisposable _hold;
    private readonly Listeners _listeners;

    private ArenaServer(WebApplication app, IDisposable hold, Listeners listeners)
    {
        _app = app;
        _hold = hold;
        _listeners = listeners;
    }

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
            MapEndpoints(app, options);
            await app.StartAsync();
            return new ArenaServer(app, hold, listeners);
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
        using var deadline = new CancellationTokenSource();
        using (_app.Lifetime.ApplicationStopping.Register(() => deadline.CancelAfter(TimeToDisconnect)))
            await _app.StopAsync(deadline.Token);
        await _app.DisposeAsync();
        _hold.Dispose();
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

        builder.Services.AddRoutingCore();
        builder.Services.AddSingleton(listeners);
        builder.Services.AddSingleton<PagesAddress>(() => listeners.Web);
        builder.Services.AddSingleton<BotPorts>(() => (listeners.Grpc is { } grpc ? new Uri(grpc).Port : null, listeners.Cgos?.Port));
        builder.Services.AddSingleton<IHostLifetime, CallerLifetime>();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = Timeout.InfiniteTimeSpan);
        builder.Services.AddArena(folder, options);

        return builder.Build();
    }

    private static void MapEndpoints(WebApplication app, ServerOptions options)
    {
        Admission.TrustProxies(app, options);
        app.UseRouting();
        if (options.WebPort is not null)
            app.UseAuthentication();
        app.Use(app.Services.GetRequiredService<Admission>().AdmitAsync);
        app.UseHostCheck(options);
        app.MapRpc();
        app.Services.GetRequiredService<MonitoringEndpoints>().Map(app);
        if (options.WebPort is not null)
            app.MapPages();
    }

    /// <summary>The caller decides when to stop. The default would take Ctrl-C for itself.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
