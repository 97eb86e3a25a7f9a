using Hangfire;
using Hangfire.Dashboard;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Events;
using RetrievalGoArena.Server.Web.Playing;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Viewing;
using RetrievalGoArena.Server.Web.Views;
using RetrievalGoArena.Storage.Folder;
using static RetrievalGoArena.Server.Web.Rendering.PageRenderer;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>The pages' services, the plain pages, and what every page passes through.</summary>
internal static class PageEndpoints
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; img-src 'self' data:; font-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'; style-src 'self'";
    private const string JobsPath = "/admin/jobs";

    public static void AddPages(this IServiceCollection services, DataFolder folder)
    {
        services
            .AddSingleton<PageRenderer>()
            .AddSingleton<LiveFeeds>()
            .AddSingleton<FormGuard>()
            .AddSingleton<BrowserGames>()
            .AddSingleton<ViewedGames>()
            .AddSingleton<AnalysisCore>()
            .AddSingleton<PositionAnalyses>()
            .AddSingleton<Reviews>()
            .AddSingleton<ScheduledGames>()
            .AddSingleton<MoveTimes>()
            .AddSingleton<WaitingReasons>()
            .AddSingleton<DistanceSurvey>();
        services.AddSessions(folder);
    }

    public static void MapPages(this WebApplication app)
    {
        var renderer = app.Services.GetRequiredService<PageRenderer>();
        var feeds = app.Services.GetRequiredService<LiveFeeds>();
        var queue = app.Services.GetRequiredService<JobQueue>();
        var store = app.Services.GetRequiredService<ArenaStore>();
        app.UseWhen(
            context => context.Request.ContentType?.StartsWith("application/grpc", StringComparison.Ordinal) != true,
            pages => pages.Use((context, next) => GuardAsync(context, next, renderer))
        );
        app.Map(JobsPath, jobs => jobs.Run(context => ShowJobsAsync(context, queue)));

        void Page(string pattern, Func<HttpContext, RenderFragment> page) =>
            app.MapGet(pattern, context => renderer.SendAsync(context, page(context)));
        Page("/", _ => Component<HomePage>());
        Page("/tournaments", context => Component<TournamentsPage>(("Skip", context.Number("skip") ?? 0)));
        Page("/tournaments/{id}", context => Component<TournamentPage>(("Id", context.TournamentIn(store))));
        Page("/ratings", context =>
            Component<RatingsPage>(
                ("Tournament", context.Text("tournament")),
                ("Size", context.Number("size") ?? 0),
                ("WithAllVersions", context.Text("versions") == "all"),
                ("Skip", context.Number("skip") ?? 0)
            )
        );
        Page("/engine", context => Component<EnginePage>(("Name", context.Text("name"))));
        Page("/games", context =>
            Component<GamesPage>(
                ("Tournament", context.Text("tournament")),
                ("Engine", context.Text("engine")),
                ("Opponent", context.Text("opponent")),
                ("Outcome", context.Text("outcome")),
                ("From", context.Number("from"))
            )
        );
        Page("/games/{id}/why/{move}", context =>
            Component<WhyPage>(("Id", context.Number("id")), ("Number", context.Number("move")))
        );
        Page("/memory", context =>
            Component<MemoryPage>(
                ("Moves", $"{context.Text("moves")} {context.Text("play")}"),
                ("Size", context.Number("size") ?? Agent.Shipped.ShippedFiles.BoardSize),
                ("Komi", context.Text("komi") is { Length: > 0 } komi ? SetUpPosition.ReadKomi(komi) : 7),
                ("Since", context.Number("since"))
            )
        );
        Page("/admin", _ => Component<AdminPage>());
        app.MapGet("/live", context => feeds.StreamAsync(context, Component<HomeLive>()));
        app.MapAssets();
        app.MapGames();
        app.MapTournaments();
        app.MapPlay();
        app.MapJoin();
        app.MapAdminForms();
    }

    /// <summary>Sets the safety headers, and turns a mistake into a page that says what it was.</summary>
    private static async Task GuardAsync(HttpContext context, RequestDelegate next, PageRenderer renderer)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = context.Request.Path.StartsWithSegments(JobsPath, StringComparison.Ordinal)
            ? $"{Policy} 'unsafe-inline'"
            : Policy;
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
        (int Status, string Text) problem;
        try
        {
            await next(context);
            if (context.Response.HasStarted || context.Response.StatusCode != StatusCodes.Status404NotFound)
                return;
            problem = (StatusCodes.Status404NotFound, "There is no such page: check the address.");
        }
        catch (InputException mistake) when (!context.Response.HasStarted)
        {
            problem = (mistake.HttpStatus(), mistake.Message);
        }

        await renderer.SendAsync(context, Component<ProblemPage>(("Text", problem.Text)), problem.Status);
    }

    /// <summary>Hangfire's dashboard, for the admin. It is read-only, since the store decides what is pending.</summary>
    private static Task ShowJobsAsync(HttpContext context, JobQueue queue)
    {
        if (!context.IsAdmin())
            return Results.Redirect("/admin").ExecuteAsync(context);
        var options = new DashboardOptions
        {
            Authorization = [],
            IsReadOnlyFunc = _ => true,
            AppPath = "/admin",
            DisplayStorageConnectionString = false,
            IgnoreAntiforgeryToken = true,
        };
        return new AspNetCoreDashboardMiddleware(
            missing => Results.NotFound().ExecuteAsync(missing),
            queue.Storage,
            options,
            DashboardRoutes.Routes
        ).Invoke(context);
    }
}
