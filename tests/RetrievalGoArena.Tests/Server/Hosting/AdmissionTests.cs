using System.Net;
using Grpc.Core;
using Microsoft.Extensions.Time.Testing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Web.Playing;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class AdmissionTests
{
    private const string Here = "127.0.0.1";

    [Fact]
    public async Task A_flood_of_pages_is_refused_and_the_probes_are_not()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        var http = Browser(arena);
        var limits = arena.Get<RateLimits>();
        HttpResponseMessage? refusal = null;
        for (int tries = 0; tries < 50 && refusal?.StatusCode != HttpStatusCode.TooManyRequests; tries++)
        {
            for (int call = 0; call < Limits.CallBurst; call++)
                limits.MayCall(Here);
            await http.GetStringAsync("/readyz");
            refusal = await http.GetAsync("/memory?moves=E5");
        }

        Assert.Equal("Over 100 calls a second: slow down.\n", await refusal!.Content.ReadAsStringAsync());
        Assert.NotNull(refusal.Headers.RetryAfter);
    }

    [Fact]
    public async Task An_address_that_has_spent_its_budget_waits_until_it_leaves_and_nobody_else_does()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0, Proxies = [IPNetwork.Parse("127.0.0.1/32")] });
        var http = Browser(arena);
        var spent = arena.Get<Allowances>().TryOpen(Here)!;
        await http.GetStringAsync("/memory?moves=E5");
        Assert.False(spent.Calls.IsFull);

        // Nearly three minutes' worth, which is still within what all addresses may spend together.
        spent.Calls.Charge(TimeSpan.FromSeconds(17));
        using var leave = new CancellationTokenSource();
        var page = http.GetStringAsync("/games", leave.Token);
        var call = arena.Client().Games.ListGamesAsync(new(), cancellationToken: leave.Token).ResponseAsync;
        await Eventually.HoldsAsync(() => spent.OpenCalls == 3);

        Assert.Equal(HttpStatusCode.OK, await StatusAsync(http, "127.0.0.7"));
        Assert.Empty(arena.Admin.AllGames());
        await http.GetStringAsync("/healthz");
        Assert.False(page.IsCompleted || call.IsCompleted);
        await leave.CancelAsync();
        await Eventually.HoldsAsync(() => spent.OpenCalls == 1);
    }

    [Fact]
    public async Task A_stream_is_held_to_the_budget_between_its_messages()
    {
        await using var arena = await TestArena.StartAsync();
        arena.Admin.AddBot("absent");
        arena.Admin.Create("name = 't'\nbot_wait = 600" + Seat("absent", "remote") + Seat("random", "random"));
        var spent = arena.Get<Allowances>().TryOpen(Here)!;
        using var watch = arena.Client().Tournaments.WatchTournament(new() { Name = "t" });
        Assert.True(await watch.ResponseStream.MoveNext(CancellationToken.None));
        var reading = watch.ResponseStream.ReadAllAsync().ToListAsync().AsTask();

        spent.Calls.Charge(TimeSpan.FromSeconds(17));
        arena.Admin.Tournaments.CancelTournament(new() { Name = "t" });
        await reading.WaitUpTo(TimeSpan.FromMilliseconds(300));
        Assert.False(reading.IsCompleted);
    }

    [Theory]
    [InlineData("127.0.0.1/32", "127.0.0.7", HttpStatusCode.TooManyRequests)]
    [InlineData("127.0.0.1/32", "127.0.0.8", HttpStatusCode.OK)]
    [InlineData("127.0.0.1/32", "127.0.0.8, 127.0.0.7", HttpStatusCode.TooManyRequests)]
    [InlineData("127.0.0.0/30", "127.0.0.7, 127.0.0.2", HttpStatusCode.TooManyRequests)]
    [InlineData("127.0.0.2/32", "127.0.0.7", HttpStatusCode.OK)]
    [InlineData(null, "127.0.0.7", HttpStatusCode.OK)]
    public async Task Open_calls_are_counted_by_the_forwarded_address_behind_a_named_proxy_alone(
        string? proxy,
        string forwarded,
        HttpStatusCode expected
    )
    {
        await using var arena = await TestArena.StartAsync(
            new() { WebPort = 0, Proxies = proxy is null ? [] : [IPNetwork.Parse(proxy)] }
        );
        for (int call = 0; call < Limits.OpenCalls; call++)
            Assert.NotNull(arena.Get<Allowances>().TryOpen("127.0.0.7"));
        Assert.Equal(expected, await StatusAsync(Browser(arena), forwarded));
    }

    [Theory]
    [InlineData("proxy.example")]
    [InlineData("8080")]
    [InlineData("127.0.0.1/33")]
    public async Task A_proxy_that_is_no_address_is_refused(string proxy)
    {
        using var home = new Scratch();
        var outcome = await home.ArenaAsync("serve", "--proxy", proxy);
        Assert.Contains($"--proxy {proxy} is not an IP address or a network", outcome.Errors);
    }

    [Fact]
    public async Task One_address_cannot_use_up_the_days_browser_games()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0, Time = time });
        var games = arena.Get<BrowserGames>();
        var choices = GameChoices.Read(field => field == "engine" ? "random" : "");
        Task<string> BeginAsync(string address) => games.BeginAsync(choices, address, CancellationToken.None);
        string last = "";
        for (int game = 0; game < BrowserGames.PerAddressPerDay; game++)
            last = await BeginAsync("eager");

        var refusal = await Assert.ThrowsAsync<RefusalException>(() => BeginAsync("eager"));
        Assert.Equal(StatusCode.ResourceExhausted, refusal.Status);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => games.PlayAsync(last, "0", "E5", new(canceled: true)));
        Assert.Empty(games.Get(last).Record.Moves);
        await BeginAsync("another");
        time.Advance(TimeSpan.FromHours(25));
        await BeginAsync("eager");
    }

    [Fact]
    public async Task Failures_are_counted_from_zero_so_that_an_alert_sees_the_first()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        string metrics = await Browser(arena).GetStringAsync("/metrics");
        foreach (var method in V1.GameService.Descriptor.Methods.Concat(V1.WorkerService.Descriptor.Methods))
            Assert.Contains($"{{method=\"/{method.Service.FullName}/{method.Name}\",code=\"Internal\"}} 0\n", metrics);
        Assert.Contains("arena_job_failures_total{kind=\"game\"} 0\n", metrics);
    }

    private static HttpClient Browser(TestArena arena) =>
        arena.Keep(new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new Uri(arena.Server.WebAddress!) });

    private static async Task<HttpStatusCode> StatusAsync(HttpClient http, string forwarded)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "/icon.svg") { Headers = { { "X-Forwarded-For", forwarded } } };
        using var response = await http.SendAsync(request);
        return response.StatusCode;
    }
}
