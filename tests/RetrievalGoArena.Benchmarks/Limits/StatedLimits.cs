using Grpc.Core;

namespace RetrievalGoArena.Benchmarks;

/// <summary>Goes past each limit that the manual states, against a server whose memory is capped, and with a cap on the time of each.</summary>
internal sealed class StatedLimits(ServedArena server, Scratch home)
{
    private const long HeapBytes = 512 << 20;
    private const long ResidentBytes = 1 << 30;

    private int _misses;

    public ServedArena Server => server;

    public Scratch Home => home;

    public static async Task RunAsync(Scratch home)
    {
        // Every program started from here inherits it, and fails with an OutOfMemoryException beyond it.
        Environment.SetEnvironmentVariable("DOTNET_GCHeapHardLimit", $"{HeapBytes:X}");
        using var server = await ServedArena.StartAsync(
            home.In("data"),
            null,
            "--cgos-port",
            "0",
            "--open-registration",
            "--no-ladder"
        );
        var limits = new StatedLimits(server, home);
        await FileLimits.TryAsync(limits);
        await CallerLimits.TryAsync(limits);
        await PageLimits.TryAsync(limits);
        Measure.Require(limits._misses == 0, "every limit is refused as stated");
        Measure.Require(server.Admin.Maintenance.Verify(new()).Problems.Count == 0, "the data folder is sound");
    }

    /// <summary>What a call fails with.</summary>
    public static async Task<string> RefusalAsync(Func<Task> call)
    {
        try
        {
            await call();
            return "it was accepted";
        }
        catch (RpcException refusal)
        {
            return $"{refusal.StatusCode}: {refusal.Status.Detail}";
        }
    }

    /// <param name="expected">Part of what the attempt must come back with.</param>
    public async Task TryAsync(string limit, string expected, Func<Task<string>> attempt, double seconds = 30)
    {
        var clock = Stopwatch.StartNew();
        string outcome = await Task.Run(attempt).WaitAsync(TimeSpan.FromSeconds(seconds));
        if (!outcome.Contains(expected, StringComparison.Ordinal))
        {
            _misses++;
            Console.WriteLine(
                $"{limit} should give '{expected}', and gave: {PlainText.Line(outcome[^Math.Min(outcome.Length, 400)..])}"
            );
        }

        await server.Admin.Index.GetIndexStatusAsync(new());
        using var process = Process.GetProcessById(server.Program.Id);
        Measure.Require(process.PeakWorkingSet64 < ResidentBytes, $"{limit} leaves the server under {ResidentBytes >> 20} MB");
        Console.WriteLine(
            $"{limit}: {clock.Elapsed.TotalSeconds:F1} s, and the server's peak so far is {process.PeakWorkingSet64 >> 20} MB"
        );
    }
}
