using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Playing;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Views;
using static RetrievalGoArena.Server.Web.Rendering.PageRenderer;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>Games between a person and a built-in agent.</summary>
internal static class PlayEndpoints
{
    public static void MapPlay(this WebApplication app)
    {
        app.MapGet("/play", ChooseAsync);
        app.MapForm("/play", BeginAsync);
        app.MapGet("/play/{id}", ShowAsync);
        app.MapForm("/play/{id}", PlayAsync);
    }

    private static Task ChooseAsync(HttpContext context, PageRenderer pages) =>
        pages.SendAsync(context, Component<PlayPage>(("Size", GameChoices.ReadSize(context.Text("size")))));

    private static async Task BeginAsync(HttpContext context, BrowserGames games)
    {
        string id = await games.BeginAsync(GameChoices.Read(context.Field), context.Address(), context.RequestAborted);
        context.GoTo($"/play/{id}");
    }

    private static async Task ShowAsync(HttpContext context, BrowserGames games, PositionAnalyses analyses, PageRenderer pages)
    {
        string id = context.Text("id");
        var game = games.Get(id);
        Evaluation? hint = null;
        InputException? refusal = null;
        try
        {
            if (context.Text("hint") == "1")
                hint = await analyses.EvaluateAsync(game.Record, game.ToBoard(), context.LimitedAddress(), context.RequestAborted);
        }
        catch (InputException busy)
        {
            refusal = busy;
        }

        var page = Component<BrowserGamePage>(("Id", id), ("Hint", hint), ("Problem", refusal?.Message));
        await pages.SendAsync(context, page, refusal?.HttpStatus() ?? StatusCodes.Status200OK);
    }

    private static async Task PlayAsync(HttpContext context, BrowserGames games)
    {
        string id = context.Text("id");
        int? stored = await games.PlayAsync(id, context.Field("turn"), context.Field("move"), context.RequestAborted);
        context.GoTo(stored is null ? $"/play/{id}" : Links.Game(stored.Value));
    }
}
