using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Web.Playing;
using RetrievalGoArena.Storage;

namespace RetrievalGoArena.Tests;

public class PlayTests
{
    [SkippableFact]
    public async Task A_handicap_game_is_played_to_its_count_and_the_admin_chooses_to_learn_from_it()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await using var browser = await Browser.OpenAsync(arena);
        var page = browser.Page;
        await page.GotoAsync("/play?size=7");
        await page.CheckAsync("[value=retrieval]");
        await page.SelectOptionAsync("[name=handicap]", "2");
        await browser.RequireAccessibleAsync();
        await page.ClickAsync("text=Start the game");
        await browser.Expect("[data-ready] .stones .b").ToHaveCountAsync(2);
        await browser.Expect(".stones .w").ToHaveCountAsync(1);

        await page.ClickAsync("text=Hint");
        await browser.Expect("p[role=status]:has-text('The agent would')").ToBeVisibleAsync();
        await page.FocusAsync(".points [value=A2]");
        await page.Keyboard.PressAsync("ArrowDown");
        await page.Keyboard.PressAsync("Enter");
        await browser.Expect("[data-moves='3'] [value=A1]").ToHaveAttributeAsync("aria-label", "A1, black");
        await page.ClickAsync("text=Undo");
        await browser.Expect("[data-moves='1'] .stones .b").ToHaveCountAsync(2);

        while (await page.Locator("text=Accept the count").CountAsync() == 0)
        {
            string? moves = await page.GetAttributeAsync("[data-moves]", "data-moves");
            await page.ClickAsync("button[value=pass]");
            await browser.Expect($"[data-moves='{moves}']").ToHaveCountAsync(0);
        }

        string verdict = await page.InnerTextAsync("h1");
        int marked = await page.Locator(".stones .dead").CountAsync();
        await page.ClickAsync("text=Accept the count");
        await browser.Expect("h1").ToContainTextAsync("Game #1");
        var stored = arena.Get<ArenaStore>().Games.Read(1).Parse();
        Assert.Equal((2, 2.5, marked), (stored.Handicap, stored.TotalKomi, stored.DeadStones.Count));
        Assert.Equal(GameResult.FromScore(stored.Score()), stored.Result);
        Assert.Equal($"{(stored.Result.Winner == Stone.Black ? "You win" : "retrieval wins")} by {stored.Result.Margin} points", verdict);
        await browser.Expect(".stones .dead").ToHaveCountAsync(marked);
        Assert.Empty(arena.Admin.Ratings.ListRatings(new()).Ratings);
        Assert.Equal(0, arena.Admin.Index.GetIndexStatus(new()).Status.Owed);

        await browser.SignInAsync(arena);
        await page.GotoAsync("/games/1");
        await page.ClickAsync("text=Learn from this game");
        await browser.Expect("[data-replay]:not(:has-text('Learn from this game'))").ToBeVisibleAsync();
        await page.GotoAsync("/admin");
        await page.ClickAsync("text=Refresh the index");

        // A slow refresh goes on after the page has been sent.
        await browser.Expect("h1").ToContainTextAsync("emory");
        await browser.VisitUntilAsync("/memory", ".figures b:text-is('v2')");
        await browser.VisitUntilAsync("/admin/jobs/jobs/succeeded", "table:has-text('RefreshMemory')");
    }

    [SkippableFact]
    public async Task On_a_phone_a_tap_on_the_full_board_only_aims_and_can_be_corrected()
    {
        await using var arena = await TestArena.StartAsync(new() { WebPort = 0 });
        await using var browser = await Browser.OpenAsync(arena, isPhone: true);
        var page = browser.Page;
        await page.GotoAsync("/play?size=19");
        await page.TapAsync("text=Start the game");
        await browser.Expect("[data-ready] [data-place]").ToBeVisibleAsync();

        // The finger lands where the board draws Q17, one line above the point that was meant.
        var board = (await page.Locator(".wood").BoundingBoxAsync())!;
        float Along(int line) => board.Width * (line + 1.15f) / 20.3f;
        await page.Touchscreen.TapAsync(board.X + Along(15), board.Y + Along(2));
        await browser.Expect("[data-place]").ToHaveTextAsync("Play Q17");
        await browser.Expect("[data-moves='0'] .stones circle").ToHaveCountAsync(0);
        await page.TapAsync("[data-nudge=ArrowDown]");
        await page.TapAsync("[data-place]");
        await browser.Expect("[data-moves='2'] [value=Q16]").ToHaveAttributeAsync("aria-label", "Q16, black");
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));

        await page.TapAsync("text=Resign");
        await browser.Expect("h1").ToContainTextAsync("W+R");
    }

    [Fact]
    public void A_disputed_count_is_played_on_and_then_takes_every_stone_for_alive()
    {
        // White's stone at B8 lies deep in Black's area.
        var record = SgfReader.Parse("(;SZ[9]KM[0.5]AB[ea:ei][ac:dc][ca:cb][ba][cg]AW[fa:fi][hc][hg][bb])");
        using var agent = new PassingEngine();
        var lease = new EngineLease(agent, Storage.Games.Side.Imported, new EngineSpec("agent", EngineKind.Random));
        var counted = new BrowserGame(record, Stone.Black, lease, "", default).After("pass");
        Assert.Equal([10], counted.Count!.Dead);
        Assert.Equal("B+8.5", $"{counted.After("accept").Record.Result}");
        Assert.Throws<InputException>(() => counted.After("A1"));

        var resumed = counted.After("resume");
        Assert.Equal((null, 0, false), (resumed.Count, resumed.ToBoard().Passes, resumed.IsOver));
        Assert.Empty(resumed.After("pass").Count!.Dead);
        Assert.Equal("B+8.5", $"{resumed.After("A8").After("pass").After("accept").Record.Result}");
        Assert.True(agent.WasToldToCleanUp);

        var undone = resumed.After("undo");
        Assert.Equal((0, null), (undone.Record.Moves.Count, undone.ResumedAt));
    }

    [Theory]
    [InlineData("size", "5", "from 7 to 19")]
    [InlineData("handicap", "10", "does not fit")]
    [InlineData("komi", "6.3", "is no komi")]
    [InlineData("engine", "gtp", "built-in agents")]
    public void An_impossible_game_is_refused(string field, string value, string cause)
    {
        string Field(string name) => name == field ? value : name == "engine" ? "baseline" : "";
        Assert.Contains(cause, Assert.Throws<InputException>(() => GameChoices.Read(Field)).Message);
    }

    private sealed class PassingEngine : IEngine
    {
        public bool WasToldToCleanUp { get; private set; }

        public void StartGame(GameSetup setup, CancellationToken cancel) { }

        public Reply Play(Turn turn, CancellationToken cancel)
        {
            WasToldToCleanUp |= turn.CleanUp;
            return new Reply(Move.Pass);
        }

        public void Dispose() { }
    }
}
