using System.Collections.Concurrent;
using System.Net;
using System.Text.RegularExpressions;
using static RetrievalGoArena.Benchmarks.PageVisits;

namespace RetrievalGoArena.Benchmarks;

/// <summary>How long a review takes, and what visitors' analysis costs a tournament on a clock.</summary>
internal static partial class VisitorAnalysis
{
    private const int ReviewedMoves = 250;
    private const int Visitors = 20;

    /// <summary>Reviews the first long 19x19 game of a file, on a server that has just started.</summary>
    public static async Task ReviewAsync(Scratch home, string games)
    {
        var game = SgfFiles.Read(games).Select(entry => entry.Game).First(game => game is { Size: 19, Moves.Count: >= ReviewedMoves })!;
        string sgf = SgfWriter.Write(game with { Moves = [.. game.Moves.Take(ReviewedMoves)], DeadStones = [] });
        using var server = await ServedArena.StartAsync(home.In("data"));
        using var visitor = Visitor(server.Web, 1);
        string page = await PostAsync(visitor, "/review", "/review", ("sgf", sgf));
        await visitor.GetStringAsync(page);

        double before = Measure.ProcessorSeconds(server.Program);
        var clock = Stopwatch.StartNew();
        string Times() => $"{clock.Elapsed.TotalSeconds:F1} s, and {Measure.ProcessorSeconds(server.Program) - before:F1} s of the server's processor";
        await visitor.GetStringAsync(await PostAsync(visitor, page, $"{page}/review"));
        using var feed = new StreamReader(await visitor.GetStreamAsync($"{page}/review/live"));
        int reviewed = 0;
        while (reviewed <= ReviewedMoves && await feed.ReadLineAsync() is { } update)
        {
            if (Reviewed().Match(update) is not { Success: true } found)
                continue;
            int now = int.Parse(found.Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture);
            if (reviewed == 0 && now > 0)
                Console.WriteLine($"the first {now} positions after {Times()}");
            reviewed = now;
            Measure.Require(reviewed > ReviewedMoves || !update.Contains("data-finished", StringComparison.Ordinal), "the review did not fail");
        }

        Console.WriteLine($"all {reviewed} positions after {Times()}");
    }

    /// <summary>Plays with a core to spare and then on every core. The engines use their whole clocks.</summary>
    public static async Task LoadAsync(Scratch home, int games)
    {
        using var server = await ServedArena.StartAsync(home.In("data"));
        foreach (int concurrency in new[] { Math.Max(1, Environment.ProcessorCount - 1), Environment.ProcessorCount }.Distinct())
        {
            string name = $"{concurrency} at once";
            var answers = new ConcurrentQueue<HttpStatusCode>();
            using var leave = new CancellationTokenSource();
            double before = Measure.ProcessorSeconds(server.Program);
            server.Admin.Create(
                $"name = '{name}'\nconcurrency = {concurrency}\ngames_per_pair = {games}\nclock = {{ kind = 'absolute', main = 5 }}"
                    + Seat("a", "baseline")
                    + Seat("b", "baseline")
            );
            var asking = Task.WhenAll(Enumerable.Range(1, Visitors).Select(number => AskAsync(server.Web, number, answers, leave.Token)));
            double seconds = await Measure.SecondsAsync(() => server.Admin.WatchAsync(name));
            double used = Measure.ProcessorSeconds(server.Program) - before;
            Measure.Require(!asking.IsCompleted, "the visitors stayed to the end");
            await leave.CancelAsync();
            await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            var played = server.Admin.AllGames(name);
            Console.WriteLine(
                $"{name}: {played.Count(game => game.Reason == "time")} of {played.Count} games lost on time, in {seconds:F0} s and "
                    + $"{used:F0} s of the server's processor. {answers.Count(status => status == HttpStatusCode.OK)} analyses were given, "
                    + $"and {answers.Count(status => status == HttpStatusCode.TooManyRequests)} refused."
            );
        }
    }

    /// <summary>Asks for a review, and then about one new position after another, with a second's pause after each answer.</summary>
    private static async Task AskAsync(string web, int number, ConcurrentQueue<HttpStatusCode> answers, CancellationToken leave)
    {
        using var visitor = Visitor(web, number);
        var game = RandomGames.One(Random.Shared.Next(), moves: 200, size: 19);
        string page = await PostAsync(visitor, "/review", "/review", ("sgf", SgfWriter.Write(game)));
        await PostAsync(visitor, page, $"{page}/review");
        for (int asked = 0; ; asked++)
        {
            using var answer = await visitor.GetAsync($"{page}?ask=1&move={10 + (asked % 190)}", leave);
            answers.Enqueue(answer.StatusCode);
            await Task.Delay(TimeSpan.FromSeconds(1), leave);
        }
    }

    [GeneratedRegex("""data-reviewed=\\"(\d+)""")]
    private static partial Regex Reviewed();
}
