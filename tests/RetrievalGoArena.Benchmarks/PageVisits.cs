using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace RetrievalGoArena.Benchmarks;

/// <summary>What a person does at the pages, without a browser.</summary>
internal static partial class PageVisits
{
    /// <summary>A browser with a loopback address of its own.</summary>
    public static HttpClient Visitor(string web, int number) =>
        new(
            new SocketsHttpHandler
            {
                UseProxy = false,
                AllowAutoRedirect = false,
                Expect100ContinueTimeout = TimeSpan.FromSeconds(20),
                ConnectCallback = async (target, cancel) =>
                {
                    var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                    socket.Bind(new IPEndPoint(new IPAddress([127, 0, 1, (byte)number]), 0));
                    await socket.ConnectAsync(IPAddress.Loopback, target.DnsEndPoint.Port, cancel);
                    return new NetworkStream(socket, ownsSocket: true);
                },
            }
        )
        {
            BaseAddress = new Uri(web),
        };

    /// <summary>Sends a page's form. Returns where that leads, or else the answer's text.</summary>
    public static async Task<string> PostAsync(
        HttpClient browser,
        string page,
        string action,
        params (string Key, string Value)[] fields
    )
    {
        string token = FormToken().Match(await browser.GetStringAsync(page)).Groups[1].Value;
        using var form = new FormUrlEncodedContent(fields.Append(("form-token", token)).ToDictionary());
        using var answer = await browser.PostAsync(action, form);
        return answer.Headers.Location?.ToString() ?? await answer.Content.ReadAsStringAsync();
    }

    [GeneratedRegex("name=\"form-token\" value=\"([^\"]+)\"")]
    private static partial Regex FormToken();
}
