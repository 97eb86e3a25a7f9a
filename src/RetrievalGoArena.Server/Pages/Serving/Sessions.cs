using System.Collections.Concurrent;
using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RetrievalGoArena.Server.Access;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Pages.Serving;

/// <summary>The admin's sign-in, and the anti-forgery tokens that every form carries.</summary>
internal static class Sessions
{
    public const string FormField = "form-token";

    private const string Scheme = CookieAuthenticationDefaults.AuthenticationScheme;

    public static void AddSessions(this IServiceCollection services, DataFolder folder)
    {
        // Browsers share cookies between ports, so two arenas on one machine need different names for theirs.
        string suffix = Convert.ToHexStringLower(Tokens.Hash(folder.Path))[..8],
            keys = Path.Combine(folder.Scratch, "cookie-keys");
        var keyFolder = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(keys)
            : Directory.CreateDirectory(keys, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        services.AddDataProtection().PersistKeysToFileSystem(keyFolder);
        services.AddAntiforgery(forms =>
            (forms.FormFieldName, forms.Cookie.Name, forms.Cookie.SecurePolicy) = (
                FormField,
                $"arena-form-{suffix}",
                CookieSecurePolicy.SameAsRequest
            )
        );
        services
            .AddAuthentication(Scheme)
            .AddCookie(cookie =>
            {
                (cookie.Cookie.Name, cookie.Cookie.SameSite) = ($"arena-admin-{suffix}", SameSiteMode.Strict);
                (cookie.ExpireTimeSpan, cookie.SessionStore) = (TimeSpan.FromHours(12), new TicketStore());
            });
    }

    public static bool IsAdmin(this HttpContext context) => context.User.Identity?.IsAuthenticated == true;

    public static Visit VisitOf(HttpContext context) =>
        new(
            context.IsAdmin(),
            () => context.RequestServices.GetRequiredService<IAntiforgery>().GetAndStoreTokens(context).RequestToken!,
            context.Request.Path
        );

    public static Task SignInAdminAsync(this HttpContext context) =>
        context.SignInAsync(new ClaimsPrincipal(new ClaimsIdentity([new Claim(ClaimTypes.Name, "admin")], Scheme)));

    /// <summary>Keeps sessions on the server, so that signing out or restarting ends them whoever has a copy of the cookie.</summary>
    private sealed class TicketStore : ITicketStore
    {
        private readonly ConcurrentDictionary<string, AuthenticationTicket> _tickets = new();

        public Task<string> StoreAsync(AuthenticationTicket ticket)
        {
            foreach (var (expired, _) in _tickets.Where(entry => entry.Value.Properties.ExpiresUtc < DateTimeOffset.UtcNow))
                _tickets.TryRemove(expired, out _);
            string key = RandomNumberGenerator.GetHexString(32);
            _tickets[key] = ticket;
            return Task.FromResult(key);
        }

        public Task RenewAsync(string key, AuthenticationTicket ticket) =>
            Task.FromResult(_tickets.TryGetValue(key, out var old) && _tickets.TryUpdate(key, ticket, old));

        public Task<AuthenticationTicket?> RetrieveAsync(string key) => Task.FromResult(_tickets.GetValueOrDefault(key));

        public Task RemoveAsync(string key) => Task.FromResult(_tickets.TryRemove(key, out _));
    }
}
