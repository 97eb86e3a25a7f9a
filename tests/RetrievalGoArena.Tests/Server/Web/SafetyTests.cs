using System.Net;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class SafetyTests
{
    [Fact]
    public async Task Every_form_refuses_a_forged_or_signed_out_change()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        string[] forms =
        [
            .. arena
                .Get<EndpointDataSource>()
                .Endpoints.OfType<RouteEndpoint>()
                .Where(endpoint =>
                    endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods.Contains("POST") == true
                    && !endpoint.RoutePattern.RawText!.Contains('.')
                )
                .Select(endpoint => endpoint.RoutePattern.RawText!.Replace("{id}", "1", StringComparison.Ordinal))
                .Where(path => !path.Contains('{')),
        ];
        Assert.Contains("/admin/refresh", forms);
        var (admin, stranger) = (new Visitor(arena), new Visitor(arena));
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await admin.PostAsync("/sign-in", await admin.FormTokenAsync(), arena.Admin.AddBot("bot"))
        );
        Assert.Equal(
            HttpStatusCode.SeeOther,
            await admin.PostAsync("/sign-in", await admin.FormTokenAsync(), arena.Folder.Token("admin"))
        );
        var (own, others) = (await admin.FormTokenAsync(), await stranger.FormTokenAsync());
        foreach (string form in forms)
        {
            Assert.Equal(HttpStatusCode.Forbidden, await admin.PostAsync(form, ""));
            Assert.Equal(HttpStatusCode.Forbidden, await admin.PostAsync(form, others));
            if (form.StartsWith("/admin", StringComparison.Ordinal))
                Assert.Equal(HttpStatusCode.Forbidden, await stranger.PostAsync(form, others));
        }

        Assert.Equal(HttpStatusCode.Redirect, (await stranger.Http.GetAsync("/admin/jobs/stats")).StatusCode);
        Assert.Equal(HttpStatusCode.SeeOther, await admin.PostAsync("/admin/refresh", own));
        var copied = admin
            .Cookies.GetAllCookies()
            .Select(cookie => new Cookie(cookie.Name, cookie.Value, cookie.Path, cookie.Domain))
            .ToList();
        await admin.PostAsync("/admin/sign-out", own);
        copied.ForEach(admin.Cookies.Add);
        Assert.Equal(HttpStatusCode.Forbidden, await admin.PostAsync("/admin/refresh", own));
    }

    [Theory]
    [InlineData("localhost:1", HttpStatusCode.OK)]
    [InlineData("arena.example", HttpStatusCode.OK)]
    [InlineData("elsewhere.example", HttpStatusCode.MisdirectedRequest)]
    public async Task It_answers_only_to_its_own_names(string host, HttpStatusCode status)
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0, HostNames = ["arena.example"] });
        using var request = new HttpRequestMessage(HttpMethod.Get, "/") { Headers = { Host = host } };
        var response = await new Visitor(arena).Http.SendAsync(request);
        Assert.Equal(status, response.StatusCode);
        if (status == HttpStatusCode.OK)
            Assert.StartsWith(
                "default-src 'none'; script-src 'self'",
                response.Headers.GetValues("Content-Security-Policy").Single()
            );
    }

    [Fact]
    public async Task A_wrong_address_gets_a_page_that_says_so()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        var http = new Visitor(arena).Http;
        string[] paths =
        [
            "/nowhere",
            "/games/7",
            "/games/x",
            "/games/-2147483648",
            "/games/-1/why/1",
            "/tournaments/7/live",
            "/engine?name=x",
            "/ratings?tournament=x",
            "/memory?moves=E5+E5",
            "/play/x",
            "/play?size=3",
            "/review/gone",
            "/review/set-up?size=20",
            "/games/-1?try=Z9",
            "/games/-1/sgf?review=1",
            "/tournaments/7/sgf",
            "/tournaments/7/games/1",
        ];
        foreach (var response in await Task.WhenAll(paths.Select(http.GetAsync)))
        {
            Assert.Contains(response.StatusCode, new[] { HttpStatusCode.NotFound, HttpStatusCode.BadRequest });
            Assert.Contains("That did not work", await response.Content.ReadAsStringAsync());
        }
    }

    [SkippableFact]
    public async Task Metrics_count_what_happened_pass_promtool_and_keep_their_labels_few()
    {
        string promtool = Outside.Program("promtool");
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await arena.Admin.RunAsync(
            "name = 't'" + Seat("learner", "retrieval", "visits = 2") + Mock("say \"hi\"\\", "fault=exit")
        );
        await arena.Admin.RunAsync(
            "name = 'many'\nformat = 'gauntlet'\nsize = 3\ngames_per_pair = 1"
                + string.Concat(Enumerable.Range(0, 70).Select(number => Seat($"r{number}", "random")))
        );
        var http = new Visitor(arena).Http;
        string metrics = "";
        await Eventually.HoldsAsync(() =>
            (metrics = http.GetStringAsync("/metrics").GetAwaiter().GetResult()).Contains("arena_elo{")
        );
        Assert.Equal(new Outcome(0, "", ""), await RunningProgram.RunAsync([promtool, "check", "metrics"], metrics));
        Assert.Contains("arena_faults_total{engine=\"say \\\"hi\\\"\\\\\",reason=\"exit\"} 2", metrics);
        Assert.Contains("arena_job_duration_seconds_count{kind=\"refresh\"} 1", metrics);
        Assert.Contains("arena_memory_version 2", metrics);
        Assert.Equal((51, 50), (Regex.Count(metrics, "arena_move_duration_seconds_count"), Regex.Count(metrics, "arena_elo{")));
        Assert.Equal("ok\nok\n", await http.GetStringAsync("/healthz") + await http.GetStringAsync("/readyz"));
    }
}
