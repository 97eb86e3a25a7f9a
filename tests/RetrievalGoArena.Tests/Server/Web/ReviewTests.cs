using System.Net;
using Microsoft.Extensions.Time.Testing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Viewing;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class ReviewTests
{
    /// <summary>Black leads until move 5 fills one of the two eyes of its corner, which White then captures.</summary>
    private const string Blunder =
        "(;SZ[9]KM[0.5]PB[Black]PW[White]AB[da:di][fa][ha][fb:ib][bd:cd][bf]AW[ea:ei][fc:ic][ff:gf][gh]"
        + ";B[bb];W[he];B[bh];W[hh];B[ia]C[Oops];W[ga];B[ad];W[if])";

    [SkippableFact]
    public async Task An_upload_is_explored_and_reviewed_and_its_blunder_comes_first()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await using var browser = await Browser.OpenAsync(arena);
        var page = browser.Page;
        await page.GotoAsync("/review");
        await page.SetInputFilesAsync("[name=file]", arena.Files.Write("mine.sgf", Blunder));
        await page.ClickAsync("text=Open the game");
        await browser.Expect("[data-ready] [data-field=title]").ToHaveTextAsync("Move 8: White J4");

        // A variation captures by the rules, and going back leaves the game as it was.
        foreach (string key in new[] { "Home", "ArrowRight", "ArrowRight" })
            await page.Keyboard.PressAsync(key);
        foreach (var (point, line) in new[] { ("G9", "G9"), ("J9", "G9 J9") })
        {
            await page.ClickAsync($".points [value={point}]");
            await browser.Expect("[data-field=facts]").ToHaveTextAsync(line);
        }

        await browser.Expect("[data-captures=white]").ToHaveTextAsync("7");
        await page.ClickAsync("text=Ask the agent");
        await browser.Expect(".candidates th >> nth=0").ToHaveTextAsync("Black");
        await browser.Expect(".move-mark").ToHaveCountAsync(await page.Locator(".candidates button:not([value=pass])").CountAsync());
        await browser.Expect(".expected .white").ToHaveAttributeAsync("d", new System.Text.RegularExpressions.Regex("^M"));
        await browser.RequireAccessibleAsync();
        await page.ClickAsync("text=Back to the game");
        await browser.Expect("[data-field=title]").ToHaveTextAsync("Move 2: White H5");
        await browser.Expect("[data-captures=white]").ToHaveTextAsync("0");

        await page.ClickAsync("text=Review this game");
        await browser.Expect("[data-ready] .review[data-finished] .mistakes [data-move] >> nth=0").ToHaveTextAsync("5. J9");
        await page.ClickAsync(".mistakes [data-move='5']");
        await browser.Expect(".step .bad").ToContainTextAsync("J9 cost Black");
        var graph = page.Locator(".review .chart > svg").First;
        await graph.ClickAsync(new() { Position = new() { X = (await graph.BoundingBoxAsync())!.Width * 3 / 8, Y = 30 } });
        await browser.Expect("[data-field=title]").ToHaveTextAsync("Move 3: Black B2");
        await page.CheckAsync("[data-toggles=numbers]");
        await browser.Expect(".numbers text:text-is('3')").ToBeVisibleAsync();

        var download = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync("text=Download the SGF with this review"));
        var lines = SgfFiles.ReadLines(await download.PathAsync()).Select(entry => entry.GameOrThrow()).ToList();
        Assert.Equal(SgfReader.Parse(Blunder).Moves, lines[0].Moves);
        Assert.Matches("^Oops\nReview: Black wins .*\nJ9 cost Black", lines[0].Notes[4].Comment);
        Assert.Contains(lines, line => line.Notes.GetValueOrDefault(4)?.Comment?.StartsWith("The agent's choice", StringComparison.Ordinal) == true);
        Assert.Equal((0, 0), (arena.Admin.AllGames().Count, (int)arena.Admin.Index.GetIndexStatus(new()).Status.Owed));

        await page.GotoAsync("/review/set-up?size=9");
        await browser.Expect("[data-ready]").ToBeAttachedAsync();
        await page.ClickAsync(".points [value=C3]");
        await browser.Expect(".stones .b").ToHaveCountAsync(1);
        await page.CheckAsync("[name=turn][value=white]");
        await page.ClickAsync("text=Analyse this position");
        await browser.Expect(".candidates th >> nth=0").ToHaveTextAsync("White");
        Assert.EndsWith("/review/9_7_w_cg_?ask=1", page.Url);
    }

    [Fact]
    public async Task Analysis_leaves_the_cores_to_a_game_on_a_clock()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        var visitor = new Visitor(arena);
        string game = (await visitor.SubmitAsync("/review", ("sgf", "(;SZ[7]KM[7];B[dd])"))).Text;
        var bot = await RawBot.ConnectAsync(arena, arena.Admin.AddBot("bot"));
        arena.Admin.Create(
            "name = 't'\nclock = { kind = 'absolute', main = 600 }"
                + Seat("bot", "remote")
                + Seat("wide", "uct", $"threads = {Environment.ProcessorCount}")
        );
        await bot.RequestAsync();

        await visitor.SubmitAsync($"{game}/review");
        var (status, page) = await visitor.GetAsync($"{game}?ask=1");
        Assert.Equal(HttpStatusCode.TooManyRequests, status);
        Assert.Contains("Games on a clock need every core", page);
        Assert.Contains("Waiting, while games on a clock need every core", page);

        // Two waiting reviews are all that one address may have.
        Assert.Equal(HttpStatusCode.SeeOther, (await visitor.SubmitAsync("/review/7_7_b__/review")).Status);
        var third = await visitor.SubmitAsync("/games/-1/review");
        Assert.Equal(HttpStatusCode.TooManyRequests, third.Status);
        Assert.Contains("One address may have 2 reviews under way", third.Text);
        Assert.Empty(arena.Get<Reviews>().Find(game)!.Positions);

        arena.Admin.Tournaments.CancelTournament(new() { Name = "t" });
        await Eventually.HoldsAsync(() => arena.Get<LiveGames>().Count == 0 && arena.Get<Reviews>().Find(game)!.IsComplete);
        Assert.Equal(HttpStatusCode.OK, (await visitor.GetAsync($"{game}?ask=1")).Status);
    }

    [Fact]
    public async Task A_bad_upload_or_move_is_refused_with_its_cause()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        var visitor = new Visitor(arena);
        async Task RefusedAsync(string cause, Task<(HttpStatusCode Status, string Text)> answer)
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await answer).Status);
            Assert.Contains(cause, (await answer).Text);
        }

        await RefusedAsync("No game was given", visitor.SubmitAsync("/review"));
        await RefusedAsync("this is not SGF", visitor.SubmitAsync("/review", ("sgf", "hello")));
        await RefusedAsync("move 1", visitor.SubmitAsync("/review", ("sgf", "(;SZ[9];B[zz])")));
        await RefusedAsync("256 KB", visitor.SubmitAsync("/review", ("sgf", $"(;SZ[9]C[{new string('x', 300_000)}])")));
        await RefusedAsync("A9 has no liberty", visitor.GetAsync("/review/9_7_b_aa_abba"));
        await RefusedAsync("holds no position", visitor.GetAsync("/review/9_7_b_zz_"));
        await RefusedAsync("is no komi", visitor.GetAsync("/review/9_NaN_b__"));
        await RefusedAsync("E5 is on an occupied point", visitor.GetAsync("/review/9_7_b__?try=E5&play=E5"));
        await RefusedAsync("from 7x7 up", visitor.GetAsync("/review/5_7_b__?ask=1"));

        string pasted = (await visitor.SubmitAsync("/review", ("sgf", "(;CA[GB2312]SZ[9]PB[柯洁];B[ee])"))).Text;
        Assert.Contains("柯洁", (await visitor.GetAsync(pasted)).Text);
    }

    [Fact]
    public void A_quota_holds_each_address_and_all_together_to_their_limits()
    {
        var time = new FakeTimeProvider();
        var quota = new Quota("reviews", new QuotaLimit(AtOnce: 1, PerDay: 2), new QuotaLimit(AtOnce: 2, PerDay: 4), time);
        string Refusal(string address) => Assert.Throws<RefusalException>(() => quota.Begin(address)).Message;

        using (quota.Begin("a"))
        using (quota.Begin("b"))
        {
            Assert.StartsWith("One address may have 1 reviews under way", Refusal("a"));
            Assert.StartsWith("The arena has 2 reviews under way", Refusal("c"));
        }

        quota.Begin("a").Dispose();
        Assert.StartsWith("One address may have 2 reviews a day", Refusal("a"));
        quota.Begin("c").Dispose();
        Assert.StartsWith("The arena has reached its limit of 4", Refusal("d"));
        time.Advance(TimeSpan.FromHours(25));
        quota.Begin("a").Dispose();
    }

    [Fact]
    public void Variations_branch_off_where_they_belong_and_leave_the_main_line_whole()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var game = RandomGames.One(seed, moves: 12);
            int[] places = [.. Enumerable.Range(0, 12).Where(index => (index + seed) % 4 == 0)];
            var variations = places.ToDictionary(index => index, _ => new SgfVariation([Move.Pass, Move.Pass], "a] (;b\\"));
            using var sgf = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(SgfWriter.Write(game, variations)));
            var lines = SgfReader.ReadLines(sgf, "review").Select(entry => entry.GameOrThrow()).ToList();

            Assert.Equal(game.Moves, lines[0].Moves);
            Assert.Equal(places, lines.Skip(1).Select(line => line.Moves.Count - 2).Order());
            Assert.All(lines.Skip(1), line => Assert.Equal("a] (;b\\", line.Notes[line.Moves.Count - 2].Comment));
        }
    }

    [Theory]
    [InlineData("RU[Chinese]RE[W+5.5]", 10, 15)]
    [InlineData("RU[Japanese]RE[W+6.5]", 5, 11)]
    public void The_end_is_counted_by_the_games_own_rules(string rules, int black, int white)
    {
        // Black's stone at E3 is dead, since the record marks its point as White's.
        var game = SgfReader.Parse($"(;SZ[5]KM[0.5]{rules}AB[ba:be][ec]AW[ca:ce];B[];W[]TW[da:ee]TB[aa:ae])");
        var count = FinalCount.AtEndOf(game)!;

        Assert.Equal([14], count.Dead);
        Assert.Equal((black, white, game.Result), (count.BlackPoints, count.WhitePoints, GameResult.FromScore(count.BlackLead)));
    }
}
