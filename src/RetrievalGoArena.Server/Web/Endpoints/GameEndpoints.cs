using System.Text;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Parts;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Viewing;
using RetrievalGoArena.Server.Web.Views;
using static RetrievalGoArena.Server.Web.Rendering.PageRenderer;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>Replays and reviews. A stored game and an uploaded one have the same addresses under their own.</summary>
internal static class GameEndpoints
{
    public const string SgfType = "application/x-go-sgf";

    private const string StoredGames = "/games";

    public static void MapGames(this WebApplication app)
    {
        foreach (string game in new[] { $"{StoredGames}/{{id}}", "/review/{id}" })
        {
            app.MapGet(game, ShowAsync);
            app.MapGet($"{game}/sgf", DownloadAsync);
            app.MapGet($"{game}/review/live", FollowReviewAsync);
            app.MapForm($"{game}/review", StartReview);
        }

        app.MapGet("/review", (HttpContext context, PageRenderer pages) => pages.SendAsync(context, Component<ReviewPage>()));
        app.MapGet("/review/set-up", SetUpAsync);

        // Text that is pasted grows on its way, as its line ends double.
        app.MapForm("/review", Upload, visitorBytes: 2 * ViewedGames.UploadBytes);
    }

    private static ViewedGame GameIn(HttpContext context)
    {
        var games = context.RequestServices.GetRequiredService<ViewedGames>();
        bool isStored = context.Request.Path.StartsWithSegments(StoredGames, StringComparison.OrdinalIgnoreCase);
        return isStored ? games.Stored(context.Number("id")!.Value) : games.Unstored(context.Text("id"));
    }

    private static async Task ShowAsync(HttpContext context, PositionAnalyses analyses, PageRenderer pages)
    {
        var at = Viewpoint.At(GameIn(context), context.Number("move")).Try(context.Text("try")) with { Asks = context.Text("ask") == "1" };
        Evaluation? evaluation = null;
        InputException? refusal = null;
        try
        {
            if (context.Text("play") is { Length: > 0 } move)
                at = at.Play(move);
        }
        catch (InputException illegal)
        {
            refusal = illegal;
        }

        try
        {
            if (at.Asks)
                evaluation = await analyses.EvaluateAsync(at.Game.Record, at.ToBoard(), context.LimitedAddress(), context.RequestAborted);
        }
        catch (InputException busy)
        {
            refusal = busy;
        }

        var page = Component<GamePage>(("At", at), ("Evaluation", evaluation), ("Problem", refusal?.Message));
        await pages.SendAsync(context, page, refusal?.HttpStatus() ?? StatusCodes.Status200OK);
    }

    private static Task DownloadAsync(HttpContext context, Reviews reviews)
    {
        var game = GameIn(context);
        string sgf = context.Text("review") == "1" ? ReviewOf(game, reviews).ToSgf() : SgfWriter.Write(game.Record);
        string name = int.TryParse(context.Text("id"), out int id) ? $"game{(id < 0 ? "-starter" : "-")}{id}" : "game";
        return Results.File(Encoding.UTF8.GetBytes(sgf + '\n'), SgfType, $"{name}.sgf").ExecuteAsync(context);
    }

    private static GameReview ReviewOf(ViewedGame game, Reviews reviews) =>
        reviews.Find(game.Path)
        ?? throw new RefusalException(StatusCode.NotFound, "This game has no review: open it and choose Review this game.");

    private static Task FollowReviewAsync(HttpContext context, LiveFeeds feeds) =>
        feeds.StreamAsync(context, Component<ReviewPanel>(("At", Viewpoint.At(GameIn(context), move: null))));

    private static void StartReview(HttpContext context, Reviews reviews)
    {
        var game = GameIn(context);
        reviews.Start(game.Path, game.Record, context.LimitedAddress());
        context.GoTo(Viewpoint.At(game, int.TryParse(context.Field("move"), out int move) ? move : null).Address);
    }

    private static void Upload(HttpContext context, ViewedGames games)
    {
        var file = context.Request.Form.Files.FirstOrDefault(file => file.Length > 0);
        if (file is null && context.Field("sgf").Trim().Length == 0)
            throw new InputException("No game was given: go back, and choose a file or paste its text.");

        // Pasted text has been decoded already, and a byte-order mark overrides the encoding that it may still declare.
        using var sgf = file?.OpenReadStream() ?? new MemoryStream([.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(context.Field("sgf"))]);
        context.GoTo(games.Upload(sgf, file?.FileName ?? "The text", context.Address()).Path);
    }

    private static Task SetUpAsync(HttpContext context, PageRenderer pages)
    {
        static Stone? Colour(string word) => word switch { "black" => Stone.Black, "white" => Stone.White, _ => null };
        var position = context.Text("position") is { Length: > 0 } code
            ? SetUpPosition.Parse(code)
            : new SetUpPosition(Grid.Of(context.Number("size") ?? Grid.MaxSize).Size, Komi: 7, Stone.Black, []);
        position = position with { ToPlay = Colour(context.Text("turn")) ?? position.ToPlay };
        if (context.Text("komi") is { Length: > 0 } komi)
            position = position with { Komi = SetUpPosition.ReadKomi(komi) };
        var placing = Colour(context.Text("stone")) ?? Stone.Black;
        if (Grid.Of(position.Size).TryParse(context.Text("play"), out int point) && point != Move.Pass)
            position = position.Toggle(new Move(placing, point));

        if (context.Text("done").Length == 0)
            return pages.SendAsync(context, Component<SetUpPage>(("Position", position), ("Placing", placing)));
        PositionSearch.RequirePlayable(position.ToRecord());
        context.GoTo($"/review/{position.Code}?ask=1");
        return Task.CompletedTask;
    }
}
