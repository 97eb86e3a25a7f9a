using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Prometheus;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Server.Standings;

namespace RetrievalGoArena.Server.Monitoring;

/// <summary>/metrics, /healthz and /readyz.</summary>
internal static class MonitoringEndpoints
{
    public static void MapMonitoring(this WebApplication app)
    {
        var metrics = app.Services.GetRequiredService<ArenaMetrics>();
        MeasureAtEachScrape(metrics, app.Services);
        app.MapGet("/metrics", async context =>
        {
            context.Response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
            await metrics.Registry.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
        });
        app.MapGet("/healthz", context => Results.Text("ok\n").ExecuteAsync(context));
        app.MapGet("/readyz", context =>
            (
                context.RequestServices.GetRequiredService<GameArchive>().Problem is null
                    ? Results.Text("ok\n")
                    : Results.Text(
                        "Games cannot be stored: check the free space of the disk.\n",
                        statusCode: StatusCodes.Status503ServiceUnavailable
                    )
            ).ExecuteAsync(context)
        );
    }

    private static void MeasureAtEachScrape(ArenaMetrics metrics, IServiceProvider services)
    {
        (string Name, string Help, Func<Venue, double> Read)[] readings =
        [
            ("arena_games_in_play", "Games being played now.", venue => venue.Live.Count),
            ("arena_games_stored", "Games in the store, imported ones included.", venue => venue.Store.Games.Rows.Count),
            ("arena_bots_connected", "Remote bots connected now.", venue => venue.Bots.Connected),
            ("arena_memory_version", "The newest memory version.", venue => venue.Memory.Status.Version),
            ("arena_memory_positions", "Positions in the memory.", venue => venue.Memory.Status.Positions),
            ("arena_memory_owed_games", "Stored games that the next refresh will add.", venue => venue.Memory.Status.Owed),
            ("arena_disk_free_bytes", "Free space on the data folder's disk.", venue => GameArchive.FreeBytes(venue.Folder)),
            ("process_resident_memory_bytes", "Resident memory.", _ => Environment.WorkingSet),
            ("dotnet_total_memory_bytes", "The managed heap.", _ => GC.GetTotalMemory(forceFullCollection: false)),
            ("process_open_fds", "Open handles.", _ => OfProcess(process => process.HandleCount)),
            ("process_threads", "Threads.", _ => OfProcess(process => process.Threads.Count)),
        ];
        var gauges = readings
            .Select(reading => (Gauge: metrics.Factory.CreateGauge(reading.Name, reading.Help), reading.Read))
            .ToList();
        var inferences = metrics.Factory.CreateCounter("arena_inferences_total", "Positions run through a network.");
        var elo = metrics.Factory.CreateGauge(
            "arena_elo",
            $"Ratings of the best {ArenaMetrics.NamedEngines} engine versions, over all games.",
            ["engine"]
        );
        metrics.Registry.AddBeforeCollectCallback(async _ =>
        {
            foreach (var (gauge, read) in gauges)
                gauge.Set(read(services.GetRequiredService<Venue>()));
            inferences.IncTo(ModelRunner.Runs);
            var report = await services
                .GetRequiredService<RatingBoard>()
                .LatestAsync(new RatingQuery(), TimeSpan.FromMilliseconds(200));
            var best = report?.Ratings.Take(ArenaMetrics.NamedEngines).ToList() ?? [];
            foreach (
                string[] labels in elo.GetAllLabelValues()
                    .Where(labels => !best.Exists(rating => rating.Name == labels[0]))
                    .ToList()
            )
                elo.RemoveLabelled(labels);
            foreach (var rating in best)
                elo.WithLabels(rating.Name).Set(rating.Elo);
        });
    }

    private static int OfProcess(Func<Process, int> read)
    {
        using var process = Process.GetCurrentProcess();
        return read(process);
    }
}
