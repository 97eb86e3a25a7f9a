using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>The style sheets, scripts and icon, which are built into the program.</summary>
internal static class AssetEndpoints
{
    private static readonly Dictionary<string, string> Types = new()
    {
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
    };

    public static void MapAssets(this WebApplication app)
    {
        var assembly = typeof(AssetEndpoints).Assembly;
        foreach (string name in assembly.GetManifestResourceNames().Where(name => Types.ContainsKey(Path.GetExtension(name))))
        {
            using var resource = assembly.GetManifestResourceStream(name)!;
            byte[] content = new byte[resource.Length];
            resource.ReadExactly(content);
            var tag = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(content), 0, 8)}\"");
            app.MapGet($"/{name}", context =>
            {
                // A browser keeps its copy but asks whether it is current, so that an upgrade shows at once.
                context.Response.Headers.CacheControl = "no-cache";
                return Results.Bytes(content, Types[Path.GetExtension(name)], entityTag: tag).ExecuteAsync(context);
            });
        }
    }
}
