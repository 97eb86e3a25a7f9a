using Grpc.Core;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Web.Rendering;

namespace RetrievalGoArena.Server.Web.Endpoints;

/// <summary>
/// Lets a form through only with its anti-forgery token, within its size, and from the admin if need be.
/// </summary>
internal sealed class FormGuard(IAntiforgery antiforgery)
{
    /// <summary>Reads the form, so that handlers find it in the request.</summary>
    public async Task AdmitAsync(HttpContext context, bool needsAdmin, int visitorBytes)
    {
        if (needsAdmin && !context.IsAdmin())
            throw new RefusalException(StatusCode.PermissionDenied, "Only the admin may do this: sign in first.");
        var bodySize = context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        bodySize.MaxRequestBodySize = needsAdmin ? Limits.UploadBytes : visitorBytes;
        if (!await IsGenuineAsync(context, bodySize.MaxRequestBodySize.Value))
            throw new RefusalException(
                StatusCode.PermissionDenied,
                "This form did not come from the arena's own page, or is too old: go back, reload it and try again."
            );
    }

    private async Task<bool> IsGenuineAsync(HttpContext context, long mostBytes)
    {
        if (!context.Request.HasFormContentType)
            return false;
        try
        {
            await context.Request.ReadFormAsync();
            return await antiforgery.IsRequestValidAsync(context);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            string advice = mostBytes == Limits.UploadBytes
                ? $"Uploads take up to {Limits.UploadBytes >> 20} MB: use 'arena games import' for more."
                : "Go back, and send less.";
            throw new InputException($"The form is cut short or too large. {advice}", error);
        }
    }
}
