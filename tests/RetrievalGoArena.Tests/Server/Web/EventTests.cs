using System.Net;
using System.Text.RegularExpressions;
using RetrievalGoArena.Server.Web.Events;
using RetrievalGoArena.Tournaments.Ratings;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class EventTests
{
    [Fact]
    public void Ties_are_broken_by_the_opponents_points()
    {
        // a and b have a point each, but a has beaten the stronger opponent.
        GameOutcome[] games = [new(1, 1, "a", "c", 1), new(2, 1, "d", "b", 0), new(3, 2, "c", "d", 1), new(4, 3, "c", "e", 0.5)];
        var table = Standing.Table(["b", "a", "c", "d", "e", "f", "g"], games, byShare: false);

        Assert.Equal(["c", "a", "b", "e", "d", "f", "g"], table.Select(own => own.Name));
        Assert.Equal([1, 2, 3, 4, 5, 6, 6], table.Select(own => own.Place));
        Assert.Equal(new Standing("c", Games: 3, Points: 1.5, Sos: 1.5, Sodos: 0.25) { Place = 1 }, table[0]);
        Assert.Equal("a", Standing.Table([], games, byShare: true)[0].Name);
    }

    [Fact]
    public async Task A_match_shows_its_report_and_gives_its_games()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await arena.Admin.RunAsync("name = 'm'\nformat = 'match'\nrounds = 2\nmove_limit = 4" + Seat("steady", "random") + Mock("shaky", "fault=exit"));
        var visitor = new Visitor(arena);
        string page = Regex.Replace((await visitor.GetAsync("/tournaments/1")).Text, @"(<[^>]*>|\s)+", " ");

        Assert.Contains("4-0-0 won, drawn and lost by steady", page);
        Assert.Contains("steady won both in 2,", page);
        Assert.Matches(@"shaky 0-0-2 0-0-2 ([\d.]+ )?4 exit", page);
        Assert.Equal((HttpStatusCode.Found, "/games/3"), await visitor.GetAsync("/tournaments/1/games/3"));
        Assert.Contains("href=\"/games/4\"", (await visitor.GetAsync("/tournaments/1/rounds/2")).Text);
        var games = SgfReader.Read(await visitor.Http.GetStringAsync("/tournaments/1/sgf"), "download");
        Assert.Equal(["B+F", "W+F", "B+F", "W+F"], games.Select(entry => $"{entry.GameOrThrow().Result}"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_join_page_gives_this_servers_address_and_a_token_where_registration_is_open(bool isOpen)
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0, OpenRegistration = isOpen });
        var visitor = new Visitor(arena);
        string page = (await visitor.GetAsync("/join")).Text;
        Assert.Equal(4, Regex.Count(page, $"ARENA_SERVER={Regex.Escape(arena.Server.GrpcAddress!)} "));
        Assert.Equal(isOpen, page.Contains("action=\"/join\"", StringComparison.Ordinal));

        var (status, answer) = await visitor.SubmitAsync("/join", ("name", "newbot"));
        Assert.Equal(isOpen ? HttpStatusCode.OK : HttpStatusCode.Forbidden, status);
        if (!isOpen)
            return;
        await RawBot.ConnectAsync(arena, Regex.Match(answer, @"ARENA_TOKEN=(\w+)").Groups[1].Value);
        Assert.Contains("has been used here", (await visitor.SubmitAsync("/join", ("name", "NewBot"))).Text);
    }

    [Fact]
    public async Task Behind_a_proxy_the_join_page_gives_the_proxys_address()
    {
        await using var arena = await TestArena.StartAsync(
            new() { WebPort = 0, HostNames = ["go.example.org"], Proxies = [IPNetwork.Parse("127.0.0.1/32")] }
        );
        var visitor = new Visitor(arena);
        visitor.Http.DefaultRequestHeaders.Host = "go.example.org";
        visitor.Http.DefaultRequestHeaders.Add("X-Forwarded-For", "192.0.2.1");

        Assert.Contains("ARENA_SERVER=https://go.example.org ", (await visitor.GetAsync("/join")).Text);
    }
}
