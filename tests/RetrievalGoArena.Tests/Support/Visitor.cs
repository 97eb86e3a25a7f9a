using System.Net;
using System.Text.RegularExpressions;

namespace RetrievalGoArena.Tests;

/// <summary>Someone at an arena's pages, with cookies but without a browser.</summary>
internal sealed class Visitor
{
    public Visitor(TestArena arena)
    {
        var handler = new HttpClientHandler { CookieContainer = Cookies, AllowAutoRedirect = false, UseProxy = false };
        Http = arena.Keep(new HttpClient(handler) { BaseAddress = new Uri(arena.Server.WebAddress!) });
    }

    public CookieContainer Cookies { get; } = new();

    public HttpClient Http { get; }

    public async Task<string> FormTokenAsync() =>
        Regex.Match(await Http.GetStringAsync("/admin"), "name=\"form-token\" value=\"([^\"]+)").Groups[1].Value;

    public async Task<HttpStatusCode> PostAsync(string path, string formToken, string token = "") =>
        (await Http.PostAsync(path, new FormUrlEncodedContent([new("form-token", formToken), new("token", token)]))).StatusCode;

    /// <summary>The text is the page with its characters decoded, or the address that the answer leads to.</summary>
    public async Task<(HttpStatusCode Status, string Text)> GetAsync(string path) => await ReadAsync(await Http.GetAsync(path));

    public async Task<(HttpStatusCode Status, string Text)> SubmitAsync(string path, params (string Name, string Value)[] fields)
    {
        using var form = new FormUrlEncodedContent(fields.Append(("form-token", await FormTokenAsync())).ToDictionary());
        return await ReadAsync(await Http.PostAsync(path, form));
    }

    private static async Task<(HttpStatusCode, string)> ReadAsync(HttpResponseMessage answer) =>
        (answer.StatusCode, answer.Headers.Location?.ToString() ?? WebUtility.HtmlDecode(await answer.Content.ReadAsStringAsync()));
}
