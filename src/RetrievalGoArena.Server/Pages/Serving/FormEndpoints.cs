using Grpc.Core;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Access;
using RetrievalGoArena.Server.Exhibition;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Pages.Views;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Server.Roster;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Pages.Serving;

/// <summary>Everything that a page can change. Each needs a session and its anti-forgery token, and those under /admin need the admin's.</summary>
internal static class FormEndpoints
{
    public const int UploadBytes = 100 << 20;

    private const int FormBytes = 16 << 10;
    private const int ShownRemarks = 20;

    public static void MapForms(this WebApplication app)
    {
        void Form(string pattern, Func<HttpContext, IFormCollection, Task> handle) =>
            app.MapPost(pattern, async context =>
                await handle(
                    context,
                    await AdmitAsync(context, needsAdmin: pattern.StartsWith("/admin/", StringComparison.Ordinal))
                )
            );
        Form("/sign-in", SignInAsync);
        Form("/admin/sign-out", async (context, _) =>
        {
            await context.SignOutAsync();
            await GoTo(context, "/admin");
        });
        Form("/admin/tournaments", CreateTournamentAsync);
        Form("/admin/tournaments/{id}", SteerAsync);
        Form("/admin/bots", RegisterBotAsync);
        Form("/admin/upload", UploadAsync);
        Form("/admin/refresh", async (context, _) =>
        {
            // A long refresh goes on after the page has been sent, and the memory's page shows what is still owed.
            var refresh = context.Get<MemoryRefresher>().RefreshAsync(CancellationToken.None);
            await refresh.WaitUpTo(TimeSpan.FromSeconds(5));
            if (refresh.IsCompleted)
                await refresh;
            await GoTo(context, "/memory");
        });
        Form("/admin/games/{id}/learn", (context, _) =>
        {
            var row = context.Get<GameViews>().Game(context.Number("id")!.Value).Row;
            if (row.Size != ShippedFiles.BoardSize)
                throw new InputException($"The memory holds {ShippedFiles.BoardSize}x{ShippedFiles.BoardSize} games only.");
            context.Get<ArenaStore>().Games.Owe(row.Id);
            return GoTo(context, Links.Game(row.Id));
        });
        Form("/play", async (context, form) =>
            await GoTo(
                context,
                $"/play/{await context.Get<BrowserGames>().BeginAsync($"{form["engine"]}", $"{form["colour"]}", AddressOf(context))}"
            )
        );
        Form("/play/{id}", async (context, form) =>
        {
            int? stored = await context.Get<BrowserGames>().PlayAsync(context.Text("id"), $"{form["turn"]}", $"{form["move"]}");
            await GoTo(context, stored is { } id ? Links.Game(id) : $"/play/{context.Text("id")}");
        });
    }

    private static string AddressOf(HttpContext context) => $"{context.Connection.RemoteIpAddress}";

    private static Task GoTo(HttpContext context, string address)
    {
        (context.Response.StatusCode, context.Response.Headers.Location) = (StatusCodes.Status303SeeOther, address);
        return Task.CompletedTask;
    }

    private static Task ShowAdminAsync(HttpContext context, int status, params (string, object?)[] parameters) =>
        context.Get<PageRenderer>().SendAsync(context, PageRenderer.Component<AdminPage>(parameters), status);

    private static async Task<IFormCollection> AdmitAsync(HttpContext context, bool needsAdmin)
    {
        if (needsAdmin && !context.IsAdmin())
            throw new RefusalException(StatusCode.PermissionDenied, "Only the admin may do this: sign in first.");
        if (!needsAdmin && !context.Get<RateLimits>().MayCall(AddressOf(context)))
            throw new RefusalException(StatusCode.ResourceExhausted, "Too many requests: slow down.");
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = needsAdmin
            ? UploadBytes
            : FormBytes;
        try
        {
            var form = context.Request.HasFormContentType ? await context.Request.ReadFormAsync() : null;
            if (form is not null && await context.Get<IAntiforgery>().IsRequestValidAsync(context))
                return form;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InputException(
                $"The form is cut short or too large. Uploads take up to {UploadBytes >> 20} MB: use 'arena games import' for more.",
                error
            );
        }

        throw new RefusalException(
            StatusCode.PermissionDenied,
            "This form did not come from the arena's own page, or is too old: go back, reload it and try again."
        );
    }

    private static async Task SignInAsync(HttpContext context, IFormCollection form)
    {
        if (!context.Get<RateLimits>().MaySignIn(AddressOf(context)))
            throw new RefusalException(StatusCode.ResourceExhausted, "Too many tries: wait a minute.");
        if (context.Get<Tokens>().Identify($"{form["token"]}".Trim())?.Role != Role.Admin)
        {
            await ShowAdminAsync(
                context,
                StatusCodes.Status403Forbidden,
                ("Problem", "That is not the admin token. It is in the file admin.token in the data folder.")
            );
            return;
        }

        await context.SignInAdminAsync();
        await GoTo(context, "/admin");
    }

    private static async Task CreateTournamentAsync(HttpContext context, IFormCollection form)
    {
        string toml = $"{form["toml"]}".ReplaceLineEndings("\n");
        try
        {
            var (tournament, _) = await context
                .Get<TournamentManager>()
                .CreateAsync(new TournamentFile(toml, "The tournament", context.Get<DataFolder>().Path), openings: null);
            await GoTo(context, $"/tournaments/{tournament.Id}");
        }
        catch (InputException mistake)
        {
            await ShowAdminAsync(context, StatusCodes.Status400BadRequest, ("Problem", mistake.Message), ("Toml", toml));
        }
    }

    private static async Task SteerAsync(HttpContext context, IFormCollection form)
    {
        var (tournament, manager) = (
            context.Get<ArenaStore>().Tournaments[PageEndpoints.TournamentIn(context)],
            context.Get<TournamentManager>()
        );
        await (
            $"{form["action"]}" switch
            {
                "pause" => manager.PauseAsync(tournament.Name, now: true),
                "resume" => manager.ResumeAsync(tournament.Name, addedRounds: 0),
                "cancel" => manager.CancelAsync(tournament.Name),
                _ => throw new InputException("Choose pause, resume or cancel."),
            }
        );
        await GoTo(context, $"/tournaments/{tournament.Id}");
    }

    private static Task RegisterBotAsync(HttpContext context, IFormCollection form)
    {
        string name = $"{form["name"]}".Trim();
        if (EngineSpec.NameProblem(name) is { } problem)
            throw new InputException($"The bot cannot be called that: {problem}");
        string token = context.Get<EngineRoster>().Register(new EngineSpec(name, EngineKind.Remote), replace: false);
        return ShowAdminAsync(
            context,
            StatusCodes.Status200OK,
            ("News", new[] { $"The token of {name} is shown this once:" }),
            ("Token", token)
        );
    }

    private static async Task UploadAsync(HttpContext context, IFormCollection form)
    {
        if (form.Files.Count == 0)
            throw new InputException("No file was chosen: go back and choose one.");
        var files = form.Files.Select(file => (file.FileName, file.OpenReadStream()));
        var (remarks, last) = (new List<string>(), new V1.ImportGamesResponse());
        await Threads.Run(() =>
        {
            foreach (
                var report in context
                    .Get<GameImporter>()
                    .Import(
                        files,
                        $"{form["tournament"]}".Trim(),
                        form.ContainsKey("index"),
                        encoding: null,
                        context.RequestAborted
                    )
            )
            {
                remarks.AddRange(report.Refusals.Concat(report.Warnings).Take(ShownRemarks - remarks.Count));
                last = report;
            }
        });
        await ShowAdminAsync(
            context,
            StatusCodes.Status200OK,
            (
                "News",
                remarks.Prepend($"{last.Stored} stored, {last.Repeats} skipped as repeats, {last.Refused} refused.").ToArray()
            )
        );
    }
}
