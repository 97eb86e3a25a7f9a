using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Web.Rendering;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>What the handlers read from a request, and their shortest answers.</summary>
internal static class Requests
{
    /// <summary>A value from the path or the query, or nothing. The last counts, so a form's button overrides its hidden field.</summary>
    public static string Text(this HttpContext context, string key) =>
        context.GetRouteValue(key) as string ?? context.Request.Query[key].LastOrDefault() ?? "";

    public static int? Number(this HttpContext context, string key)
    {
        string text = context.Text(key);
        if (text.Length == 0)
            return null;
        return int.TryParse(text, out int number)
            ? number
            : throw new RefusalException(StatusCode.NotFound, $"'{text}' is not a number: check the address.");
    }

    public static string Field(this HttpContext context, string name) => context.Request.Form[name].ToString();

    public static string Address(this HttpContext context) => Allowances.AddressOf(context);

    /// <summary>The address that quotas count by. The admin has none.</summary>
    public static string? LimitedAddress(this HttpContext context) => context.IsAdmin() ? null : context.Address();

    public static int TournamentIn(this HttpContext context, ArenaStore store) =>
        store.Tournaments.Find(context.Number("id")!.Value)?.Id
        ?? throw new RefusalException(StatusCode.NotFound, "There is no such tournament: check the address.");

    public static void GoTo(this HttpContext context, string address)
    {
        context.Response.StatusCode = StatusCodes.Status303SeeOther;
        context.Response.Headers.Location = address;
    }

    public static int HttpStatus(this InputException mistake) =>
        (mistake as RefusalException)?.Status switch
        {
            StatusCode.NotFound => StatusCodes.Status404NotFound,
            StatusCode.PermissionDenied => StatusCodes.Status403Forbidden,
            StatusCode.ResourceExhausted => StatusCodes.Status429TooManyRequests,
            _ => StatusCodes.Status400BadRequest,
        };
}
