using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Views;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>The page that tells a bot's author how to connect, and its form for open registration.</summary>
internal static class JoinEndpoints
{
    public static void MapJoin(this WebApplication app)
    {
        app.MapGet("/join", context => ShowAsync(context, StatusCodes.Status200OK));
        app.MapForm("/join", RegisterAsync);
    }

    public static EngineSpec NewBot(string name) =>
        EngineSpec.NameProblem(name) is { } problem
            ? throw new InputException($"The bot cannot be called that: {problem}")
            : new EngineSpec(name, EngineKind.Remote);

    private static Task RegisterAsync(HttpContext context, OpenRegistration registration, EngineRegistry registry)
    {
        string name = context.Field("name").Trim();
        try
        {
            var bot = NewBot(name);
            registration.Admit(name, context.Address());
            return ShowAsync(context, StatusCodes.Status200OK, ("Name", name), ("Token", registry.Register(bot, replace: false)));
        }
        catch (InputException mistake)
        {
            return ShowAsync(context, mistake.HttpStatus(), ("Name", name), ("Problem", mistake.Message));
        }
    }

    private static Task ShowAsync(HttpContext context, int status, params (string, object?)[] parameters)
    {
        var page = PageRenderer.Component<JoinPage>([("Server", AddressesFor(context)), .. parameters]);
        return context.RequestServices.GetRequiredService<PageRenderer>().SendAsync(context, page, status);
    }

    /// <summary>
    /// Bots reach the server under the name that the visitor used. A proxy is taken to serve gRPC where it serves the pages,
    /// with TLS, as the sample in deploy/ does.
    /// </summary>
    private static (string? Grpc, string? Cgos) AddressesFor(HttpContext context)
    {
        var request = context.Request;
        var (grpc, cgos) = context.RequestServices.GetRequiredService<BotPorts>()();
        bool isProxied = request.Headers.ContainsKey(ForwardedHeadersDefaults.XOriginalForHeaderName);
        string address = isProxied ? $"https://{request.Host}" : $"{request.Scheme}://{request.Host.Host}:{grpc}";
        return (grpc is null ? null : address, cgos is null ? null : $"{request.Host.Host}:{cgos}");
    }
}
