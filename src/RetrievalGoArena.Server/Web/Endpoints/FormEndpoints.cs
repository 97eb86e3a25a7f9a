using Grpc.Core;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Views;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>The admin's forms, and the way that every form is mapped.</summary>
internal static class FormEndpoints
{
    private const int ShownRemarks = 20;
    private const int FormBytes = 16 << 10;

    /// <summary>The form passes <see cref="FormGuard"/>, and its handler's services are injected.</summary>
    public static void MapForm(this WebApplication app, string pattern, Delegate handler, int visitorBytes = FormBytes)
    {
        var guard = app.Services.GetRequiredService<FormGuard>();
        bool needsAdmin = pattern.StartsWith("/admin/", StringComparison.Ordinal);
        app.MapPost(pattern, handler)
            .AddEndpointFilter(
                async (call, next) =>
                {
                    await guard.AdmitAsync(call.HttpContext, needsAdmin, visitorBytes);
                    return await next(call);
                }
            );
    }

    public static void MapAdminForms(this WebApplication app)
    {
        app.MapForm("/sign-in", SignInAsync);
        app.MapForm("/admin/sign-out", SignOutAsync);
        app.MapForm("/admin/tournaments", CreateTournamentAsync);
        app.MapForm("/admin/tournaments/{id}", SteerAsync);
        app.MapForm("/admin/bots", RegisterBotAsync);
        app.MapForm("/admin/bots/token", ChangeTokenAsync);
        app.MapForm("/admin/upload", UploadAsync);
        app.MapForm("/admin/refresh", RefreshAsync);
        app.MapForm("/admin/games/{id}/learn", Learn);
    }

    private static Task ShowAdminAsync(
        this PageRenderer pages,
        HttpContext context,
        int status,
        params (string, object?)[] parameters
    ) => pages.SendAsync(context, PageRenderer.Component<AdminPage>(parameters), status);

    private static async Task SignInAsync(HttpContext context, RateLimits limits, Tokens tokens, PageRenderer pages)
    {
        if (!limits.MaySignIn(context.Address()))
            throw new RefusalException(StatusCode.ResourceExhausted, "Too many tries: wait a minute.");
        if (tokens.Identify(context.Field("token").Trim())?.Role != Role.Admin)
        {
            const string Problem = "That is not the admin token. It is in the file admin.token in the data folder.";
            await pages.ShowAdminAsync(context, StatusCodes.Status403Forbidden, ("Problem", Problem));
            return;
        }

        await context.SignInAdminAsync();
        context.GoTo("/admin");
    }

    private static async Task SignOutAsync(HttpContext context)
    {
        await context.SignOutAsync();
        context.GoTo("/admin");
    }

    private static async Task CreateTournamentAsync(
        HttpContext context,
        TournamentManager manager,
        DataFolder folder,
        PageRenderer pages
    )
    {
        string toml = context.Field("toml").ReplaceLineEndings("\n");
        try
        {
            var file = new TournamentFile(toml, "The tournament", folder.Path);
            var (tournament, _) = await manager.CreateAsync(file, openings: null);
            context.GoTo($"/tournaments/{tournament.Id}");
        }
        catch (InputException mistake)
        {
            await pages.ShowAdminAsync(context, StatusCodes.Status400BadRequest, ("Problem", mistake.Message), ("Toml", toml));
        }
    }

    private static async Task SteerAsync(HttpContext context, ArenaStore store, TournamentManager manager)
    {
        var tournament = store.Tournaments[context.TournamentIn(store)];
        var change = context.Field("action") switch
        {
            "pause" => manager.PauseAsync(tournament.Name, now: true),
            "resume" => manager.ResumeAsync(tournament.Name, addedRounds: 0),
            "cancel" => manager.CancelAsync(tournament.Name),
            _ => throw new InputException("Choose pause, resume or cancel."),
        };
        await change;
        context.GoTo($"/tournaments/{tournament.Id}");
    }

    private static Task RegisterBotAsync(HttpContext context, EngineRegistry registry, PageRenderer pages)
    {
        var bot = JoinEndpoints.NewBot(context.Field("name").Trim());
        return pages.ShowTokenAsync(context, bot.Name, registry.Register(bot, replace: false));
    }

    private static Task ChangeTokenAsync(HttpContext context, EngineRegistry registry, PageRenderer pages)
    {
        var bot = registry.Specs.FirstOrDefault(spec => spec.Kind == EngineKind.Remote && spec.Name == context.Field("name"))
            ?? throw new RefusalException(StatusCode.NotFound, "That bot is no longer registered: go back and reload the page.");
        if (context.Field("action") == "replace")
            return pages.ShowTokenAsync(context, bot.Name, registry.Register(bot, replace: true));
        registry.Remove(bot.Name);
        string[] news = [$"The token of {bot.Name} is revoked. Registering the name again gives it a new one."];
        return pages.ShowAdminAsync(context, StatusCodes.Status200OK, ("News", news));
    }

    private static Task ShowTokenAsync(this PageRenderer pages, HttpContext context, string bot, string token)
    {
        string[] news = [$"The token of {bot} is shown this once:"];
        return pages.ShowAdminAsync(context, StatusCodes.Status200OK, ("News", news), ("Token", token));
    }

    private static async Task UploadAsync(HttpContext context, GameImporter importer, PageRenderer pages)
    {
        var form = context.Request.Form;
        if (form.Files.Count == 0)
            throw new InputException("No file was chosen: go back and choose one.");
        var files = form.Files.Select(file => (file.FileName, file.OpenReadStream()));
        string name = context.Field("tournament").Trim();
        bool index = form.ContainsKey("index");
        var remarks = new List<string>();
        var last = new V1.ImportGamesResponse();
        await Threads.Run(() =>
        {
            foreach (var report in importer.Import(files, name, index, encoding: null, context.RequestAborted))
            {
                remarks.AddRange(report.Refusals.Concat(report.Warnings).Take(ShownRemarks - remarks.Count));
                last = report;
            }
        });
        string[] news = [$"{last.Stored} stored, {last.Repeats} skipped as repeats, {last.Refused} refused.", .. remarks];
        await pages.ShowAdminAsync(context, StatusCodes.Status200OK, ("News", news));
    }

    private static async Task RefreshAsync(HttpContext context, LearningPipeline pipeline)
    {
        // A long refresh goes on after the page has been sent, and the memory's page shows what is still pending.
        var refresh = pipeline.RefreshAsync(CancellationToken.None);
        await refresh.WaitUpTo(TimeSpan.FromSeconds(5));
        if (refresh.IsCompleted)
            await refresh;
        context.GoTo("/memory");
    }

    private static void Learn(HttpContext context, GameViews games, ArenaStore store)
    {
        var row = games.Game(context.Number("id")!.Value).Row;
        if (!MemoryService.Takes(row.Size))
            throw new InputException($"The memory holds no board smaller than {ShippedMemory.SmallestSize}x{ShippedMemory.SmallestSize}.");
        store.Games.QueueForMemory(row.Id);
        context.GoTo(Links.Game(row.Id));
    }
}
