using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace RetrievalGoArena.Tests;

/// <summary>The system's Chromium on one arena. Any error in its console fails the test.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser chromium, IPage page, ConcurrentQueue<string> errors)
    : IAsyncDisposable
{
    private static readonly ViewportSize Phone = new() { Width = 375, Height = 667 };
    private static readonly ViewportSize Desktop = new() { Width = 1280, Height = 720 };

    public IPage Page => page;

    /// <summary>Lets pass the errors of a connection to a server that is down on purpose.</summary>
    public bool ExpectsOutage { get; set; }

    public static async Task<Browser> OpenAsync(TestArena arena, bool isPhone = false)
    {
        string program = Outside.Program("chromium");

        // The server is absent during a restart, while the page goes on making requests.
        string address = arena.Server.WebAddress!;
        var playwright = await Playwright.CreateAsync();
        var chromium = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program });
        var (page, errors) = (
            await chromium.NewPageAsync(new() { BaseURL = address, HasTouch = isPhone, IsMobile = isPhone, ViewportSize = isPhone ? Phone : Desktop }),
            new ConcurrentQueue<string>()
        );
        page.SetDefaultTimeout(60_000);
        Assertions.SetDefaultExpectTimeout(60_000);
        page.PageError += (_, error) => errors.Enqueue(error);
        page.Dialog += (_, dialog) => dialog.AcceptAsync();
        page.Console += (_, message) =>
        {
            // A refused form is an answer like any other.
            if (message.Type == "error" && !message.Text.Contains("status of 400", StringComparison.Ordinal))
                errors.Enqueue(message.Text);
        };
        page.Request += (_, request) =>
        {
            if (!request.Url.StartsWith(address, StringComparison.Ordinal))
                errors.Enqueue($"Loaded from elsewhere: {request.Url}");
        };
        return new Browser(playwright, chromium, page, errors);
    }

    public ILocatorAssertions Expect(string selector) => Assertions.Expect(page.Locator(selector));

    /// <summary>Loads a page that does not update itself, again and again until it shows something.</summary>
    public async Task VisitUntilAsync(string path, string selector)
    {
        var clock = Stopwatch.StartNew();
        await page.GotoAsync(path);
        while (await page.Locator(selector).CountAsync() == 0)
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(5), $"{path} never showed {selector}.");
            await Task.Delay(500);
            await page.GotoAsync(path);
        }
    }

    /// <summary>Fails if axe-core finds a serious fault of accessibility on the page as it stands.</summary>
    public async Task RequireAccessibleAsync()
    {
        var faults = (await page.RunAxe()).Violations.Where(fault => fault.Impact is "serious" or "critical");
        Assert.Empty(faults.Select(fault => $"{fault.Id}: {fault.Nodes[0].Html}"));
    }

    public async Task SignInAsync(TestArena arena)
    {
        await page.GotoAsync("/admin");
        await page.FillAsync("[name=token]", arena.Folder.Token("admin"));
        await page.ClickAsync("text=Sign in");
        await Expect("text=Sign out").ToBeVisibleAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        playwright.Dispose();
        Assert.DoesNotContain(errors, error => !(ExpectsOutage && error.Contains("net::ERR_", StringComparison.Ordinal)));
    }
}
