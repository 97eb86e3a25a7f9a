using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Server.Web.Events;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Views;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Tournaments.Configuration;
using static RetrievalGoArena.Server.Web.Rendering.PageRenderer;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>What lies under a tournament's page, and the form that starts one.</summary>
internal static class TournamentEndpoints
{
    public static void MapTournaments(this WebApplication app)
    {
        app.MapGet("/tournaments/{id}/live", FollowAsync);
        app.MapGet("/tournaments/{id}/rounds/{round}", ShowRoundAsync);
        app.MapGet("/tournaments/{id}/games/{number}", WatchAsync);
        app.MapGet("/tournaments/{id}/games/{number}/live", FollowGameAsync);
        app.MapGet("/tournaments/{id}/sgf", DownloadAsync);
        app.MapGet("/admin/tournaments/new", ShowFormAsync);
        app.MapForm("/admin/tournaments/new", CreateAsync);
    }

    private static Task FollowAsync(HttpContext context, ArenaStore store, LiveFeeds feeds) =>
        feeds.StreamAsync(context, Component<TournamentLive>(("Id", context.TournamentIn(store))));

    private static Task ShowRoundAsync(HttpContext context, ArenaStore store, ScheduledGames scheduled, PageRenderer pages)
    {
        int id = context.TournamentIn(store);
        int round = context.Number("round")!.Value;
        if (round < 1 || round > scheduled.Rounds(id).Last)
            throw new RefusalException(StatusCode.NotFound, $"Round {round} has not been paired: check the address.");
        return pages.SendAsync(context, Component<RoundPage>(("Id", id), ("Round", round)));
    }

    private static Task WatchAsync(HttpContext context, ArenaStore store, ScheduledGames scheduled, PageRenderer pages)
    {
        int id = context.TournamentIn(store);
        int number = context.Number("number")!.Value;
        bool isPlanned = scheduled.IsPlanned(id, number);
        if (scheduled.FindStored(id, number) is { } stored)
            return Results.Redirect(Links.Game(stored, context.Number("move"))).ExecuteAsync(context);
        if (!isPlanned)
            throw new RefusalException(StatusCode.NotFound, $"The tournament has no game {number} on its schedule: check the address.");
        return pages.SendAsync(context, Component<WatchPage>(("Tournament", id), ("Number", number), ("Move", context.Number("move"))));
    }

    private static Task FollowGameAsync(HttpContext context, ArenaStore store, LiveFeeds feeds) =>
        feeds.StreamAsync(context, Component<WatchLive>(("Tournament", context.TournamentIn(store)), ("Number", context.Number("number"))));

    private static async Task DownloadAsync(HttpContext context, ArenaStore store, GameViews games)
    {
        int id = context.TournamentIn(store);
        context.Response.ContentType = GameEndpoints.SgfType;
        context.Response.Headers.ContentDisposition = $"attachment; filename=tournament-{id}.sgf";
        foreach (var rows in games.Find(new GameFilter(store.Tournaments[id].Name)).Chunk(50))
        {
            await Allowance.PaceAsync(context.RequestAborted);
            await context.Response.WriteAsync(string.Concat(rows.Select(row => store.Games.Read(row.Id).Sgf + '\n')), context.RequestAborted);
        }
    }

    private static Task ShowFormAsync(HttpContext context, PageRenderer pages) =>
        context.IsAdmin() ? pages.SendAsync(context, Component<NewTournamentPage>()) : Results.Redirect("/admin").ExecuteAsync(context);

    private static async Task CreateAsync(HttpContext context, TournamentManager manager, GameViews games, DataFolder folder, PageRenderer pages)
    {
        var form = new TournamentForm(context.Request.Form);
        try
        {
            // A file of that name would resume the tournament, which nobody expects of a form for a new one.
            if (games.FindTournament(form["name"]) is not null)
                throw new InputException($"There is a tournament called '{form["name"]}' already: choose another name.");
            var (tournament, _) = await manager.CreateAsync(new TournamentFile(form.ToToml(), TournamentForm.Source, folder.Path), openings: null);
            context.GoTo($"/tournaments/{tournament.Id}");
        }
        catch (InputException mistake)
        {
            var page = Component<NewTournamentPage>(("Fields", context.Request.Form), ("Problem", TournamentForm.WithoutLines(mistake.Message)));
            await pages.SendAsync(context, page, mistake.HttpStatus());
        }
    }
}
