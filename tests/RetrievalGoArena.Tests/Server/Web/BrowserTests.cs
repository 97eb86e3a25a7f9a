using System.Text.RegularExpressions;
using RetrievalGoArena.Storage;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class BrowserTests
{
    [SkippableFact]
    public async Task A_live_game_is_followed_through_a_restart_and_to_its_end()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0, ResumesWork = true });
        await using var browser = await Browser.OpenAsync(arena);
        await browser.Page.GotoAsync("/");
        await browser.Expect("main").ToContainTextAsync("arena demo");

        string token = arena.Admin.AddBot("bot");
        var bot = await RawBot.ConnectAsync(arena, token);
        arena.Admin.Create("name = 't'\nclock = { kind = 'absolute', main = 600 }" + Seat("bot", "remote") + Mock("other"));
        await browser.Expect(".live[data-moves='0'] time >> nth=1").ToHaveTextAsync("10:00");
        await bot.AnswerAsync((await bot.RequestAsync()).RequestId, "E5");
        await browser.Expect(".live .stones :is(.b, .w)").ToHaveCountAsync(2);

        browser.ExpectsOutage = true;
        await arena.RestartAsync(() => browser.Expect(".offline").ToBeVisibleAsync());
        bot = await RawBot.ConnectAsync(arena, token);
        await browser.Expect(".live[data-moves='0']").ToBeVisibleAsync();
        await browser.Expect(".offline").ToBeHiddenAsync();

        await browser.Page.ClickAsync(".live");
        await browser.Expect("[data-ready] h1").ToHaveTextAsync("Game 1 live");
        var answer = new V1.Answer { RequestId = (await bot.RequestAsync()).RequestId, Move = "E5", WinRate = 0.625, BestLine = { "E5", "C3" } };
        await bot.SendAsync(new V1.PlayRequest { Answer = answer });
        await browser.Expect(".stones :is(.b, .w)").ToHaveCountAsync(2);
        await browser.Expect(".player-card >> nth=0").ToContainTextAsync(new Regex(@"Gives itself 63%\s*E5 C3"));
        await browser.RequireAccessibleAsync();

        // A spectator who has stepped back stays there while the game goes on.
        await browser.Page.Keyboard.PressAsync("ArrowLeft");
        await bot.AnswerAsync((await bot.RequestAsync()).RequestId, "E4");
        await browser.Expect("text=4 moves so far").ToBeVisibleAsync();
        await browser.Expect("[data-field=title]").ToHaveTextAsync("Move 1: Black E5");
        await browser.Page.ClickAsync("text=Go to the latest move");
        await browser.Expect(".stones :is(.b, .w)").ToHaveCountAsync(4);

        await bot.AnswerAsync((await bot.RequestAsync()).RequestId, "resign");
        await browser.Expect("h1").ToHaveTextAsync("Game #1 W+R");
    }

    [SkippableFact]
    public async Task A_game_is_found_replayed_and_explained()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await arena.Admin.RunAsync(
            "name = 't'\nrounds = 2\nmove_limit = 12"
                + Seat("learner", "retrieval", "visits = 16")
                + Seat("other", "baseline", "visits = 4")
        );
        await using var browser = await Browser.OpenAsync(arena);
        var page = browser.Page;
        await page.GotoAsync("/tournaments/1");
        await browser.Expect(".chart .refresh").ToHaveCountAsync(1);

        await browser.RequireAccessibleAsync();
        await page.ClickAsync(".cross td a >> nth=0");
        await page.ClickAsync("text=#3");
        await browser.Expect("[data-ready] [data-replay]").ToBeVisibleAsync();
        foreach (string key in new[] { "Home", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft" })
            await page.Keyboard.PressAsync(key);
        await browser.Expect(".stones :is(.b, .w)").ToHaveCountAsync(3);
        await browser.Expect("text=Why this move?").ToBeVisibleAsync();
        Assert.EndsWith("/games/3?move=3", page.Url);
        var download = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync("text=Download SGF"));
        Assert.Equal(12, SgfReader.Parse(await File.ReadAllTextAsync(await download.PathAsync())).Moves.Count);

        var insight = arena.Get<ArenaStore>().Games.ReadInsights(3)[2];
        var used = insight.Neighbours.Skip(insight.Known!.Any(move => move.Games > 0) ? 1 : 0).ToList();
        await page.ClickAsync("text=Why this move?");
        await browser.Expect(".thirds .board").ToHaveCountAsync(3);
        await browser.Expect(".known tbody tr").ToHaveCountAsync(insight.Known!.Count);
        await browser.Expect(".shape").ToHaveCountAsync(insight.Shapes!.Count);
        await browser.Expect(".neighbour").ToHaveCountAsync(used.Count);
        await page.ClickAsync(".neighbour a >> nth=0");
        await Microsoft
            .Playwright.Assertions.Expect(page)
            .ToHaveURLAsync(new Regex($@"/games/{used[0].Game}\?move={used[0].MoveIndex}$"));

        await page.GotoAsync("/memory");
        await browser.Expect("[data-pending]").ToHaveCountAsync(0);
        await page.ClickAsync("#search .points [value=E5]");
        await browser.Expect(".neighbour >> nth=0").ToContainTextAsync("The same position");

        // A late figure must arrive without a reload, which would cancel a link that the visitor has just followed.
        await page.RouteAsync("**/ratings", ServePendingPageAsync, new() { Times = 1 });
        await page.GotoAsync("/ratings");
        await browser.Expect("[data-pending]").ToHaveCountAsync(0);
        await browser.Expect("body[data-first-load] main table").ToContainTextAsync("learner");
    }

    [SkippableFact]
    public async Task The_admin_registers_a_bot_uploads_games_and_runs_tournaments_from_a_form_and_a_file()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await using var browser = await Browser.OpenAsync(arena);
        var page = browser.Page;
        await browser.SignInAsync(arena);
        await page.FillAsync("[name=name]", "newbot");
        await page.ClickAsync("button:text('Register')");
        string firstToken = await page.InnerTextAsync("pre");
        await page.ClickAsync("text=Replace token");
        await browser.Expect("pre").Not.ToHaveTextAsync(firstToken);
        await TestArena.RefusedAsync(Grpc.Core.StatusCode.Unauthenticated, () => RawBot.ConnectAsync(arena, firstToken));
        await RawBot.ConnectAsync(arena, await page.InnerTextAsync("pre"));
        await page.SetInputFilesAsync("[name=files]", arena.Files.Write("games.sgf", RandomGames.Sgf(0, 3) + "(;SZ[9];B[zz])"));
        await page.ClickAsync("button:text('Upload')");
        await browser
            .Expect("main [role=status]")
            .ToContainTextAsync("3 stored, 0 skipped as repeats, 1 refused.games.sgf, game 4: move 1");

        await browser.Expect(".bot .tag").ToHaveTextAsync("connected");

        await page.ClickAsync("text=New tournament");
        await page.FillAsync("[name=name]", "by \"form\"");
        await page.SelectOptionAsync("[name=format]", "swiss");
        await page.FillAsync("[name=size]", "5");
        await page.FillAsync("[name=rounds]", "2");
        await page.SelectOptionAsync("[name=clock]", "fischer");
        foreach (int row in new[] { 0, 1, 2 })
        {
            await page.SelectOptionAsync($"[name=kind{row}]", "random");
            await page.FillAsync($"[name=name{row}]", $"r{row}");
        }

        // A mistake is named, and what was typed stays.
        await page.ClickAsync("text=Start the tournament");
        await browser.Expect("main [role=alert]").ToHaveTextAsync("a fischer clock needs 'increment': add it.");
        await browser.RequireAccessibleAsync();
        await page.FillAsync("[name=extra]", "5");
        await page.ClickAsync("text=Start the tournament");
        await browser.Expect("h1").ToHaveTextAsync("by \"form\"");
        await browser.Expect("[data-live] .tag >> nth=0").ToHaveTextAsync("finished");
        await browser.Expect(".standings tbody tr").ToHaveCountAsync(3);
        await browser.Expect(".pairings tbody tr").ToHaveCountAsync(2);
        await browser.Expect("text=Without a game").ToBeVisibleAsync();
        await browser.Expect(".settings").ToContainTextAsync("5 minutes, and 5 seconds more for each move");

        await page.GotoAsync("/admin");
        await page.FillAsync("[name=toml]", "name = 't'" + Seat("newbot", "remote") + Seat("other", "random"));
        await page.ClickAsync("button:text('Start')");
        foreach (var (button, state) in new[] { ("Pause", "paused"), ("Resume", "running"), ("Cancel", "cancelled") })
        {
            await page.ClickAsync($"button:text('{button}')");
            await browser.Expect("[data-live] .tag >> nth=0").ToHaveTextAsync(state);
            await browser.Expect("text=until the arena's admin resumes it").ToHaveCountAsync(state == "paused" ? 1 : 0);
        }

        await page.GotoAsync("/admin");
        await page.ClickAsync("button:text('Revoke')");
        await browser.Expect("main [role=status]").ToContainTextAsync("revoked");
        Assert.Empty(arena.Admin.Engines.ListEngines(new()).Engines);
    }

    [SkippableFact]
    public async Task Markup_in_names_comments_and_logs_is_text_everywhere()
    {
        const string Markup = "<img src=x onerror=alert(1)>\"</svg><b id=planted>";
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await arena.Admin.ImportAsync($"(;SZ[9]PB[{Markup}]PW[w]RE[B+1]GC[{Markup}];B[ee]C[{Markup}\n\ndata: x];W[cc])");
        await arena.Admin.RunAsync($"name = '{Markup}'" + Mock(Markup, $"moves={Markup}") + Mock("other"));
        await using var browser = await Browser.OpenAsync(arena);
        string name = Uri.EscapeDataString(Markup);
        foreach (
            string path in new[]
            {
                "/",
                "/tournaments",
                "/tournaments/2",
                "/ratings",
                $"/engine?name={name}",
                $"/games?engine={name}",
                "/games/1?move=1",
                "/games/2",
                "/memory",
                "/review",
                "/tournaments/2/rounds/1",
            }
        )
        {
            await browser.Page.GotoAsync(path);

            // Live parts arrive a second way, through the event stream.
            await browser.Page.EvaluateAsync(
                "document.querySelector('[data-live]')?.replaceChildren(); document.dispatchEvent(new Event('visibilitychange'))"
            );
            await browser.Expect("main").ToContainTextAsync(Markup);
            await browser.Expect("#planted, main img").ToHaveCountAsync(0);
        }

        await browser.Page.GotoAsync("/games/1");
        await browser.Expect("[data-ready] [data-replay]").ToBeVisibleAsync();
        await browser.Page.Keyboard.PressAsync("ArrowLeft");
        await browser.Expect("[data-field=comment]").ToContainTextAsync(Markup);
    }

    private static Task ServePendingPageAsync(Microsoft.Playwright.IRoute route) =>
        route.FulfillAsync(
            new()
            {
                ContentType = "text/html",
                Body = """
                    <link rel="icon" href="/icon.svg"><script src="/arena.js" type="module"></script>
                    <body data-first-load><main><p data-pending></p></main></body>
                    """,
            }
        );
}
