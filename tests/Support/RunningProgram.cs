using System.Collections.Concurrent;

namespace RetrievalGoArena.Tests;

internal sealed record Outcome(int Code, string Output, string Errors);

/// <summary>A real process, with everything that it prints kept.</summary>
internal sealed class RunningProgram : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = new();
    private readonly ConcurrentQueue<string> _errors = new();

    public RunningProgram(
        IReadOnlyList<string> command,
        IReadOnlyDictionary<string, string>? environment = null,
        string? folder = null
    )
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? "",
        };

        // A developer's own settings must never point a test at their arena.
        foreach (
            string name in start.Environment.Keys.Where(name => name.StartsWith("ARENA_", StringComparison.Ordinal)).ToList()
        )
            start.Environment.Remove(name);
        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(
            Path.Combine(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "../../..")
        );
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Keep(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Keep(_errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public string Output => string.Concat(_output);

    public string Errors => string.Concat(_errors);

    /// <summary>The path of a program that is built beside the tests.</summary>
    public static string Built(string name) =>
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? name + ".exe" : name);

    public static async Task<Outcome> RunAsync(
        IReadOnlyList<string> command,
        string input = "",
        IReadOnlyDictionary<string, string>? environment = null,
        string? folder = null
    )
    {
        using var program = new RunningProgram(command, environment, folder);
        await program._process.StandardInput.WriteAsync(input);
        program._process.StandardInput.Close();
        return await program.EndAsync();
    }

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(10));
        return new Outcome(_process.ExitCode, Output, Errors);
    }

    /// <summary>Waits until it has printed this.</summary>
    public Task UntilAsync(string text) =>
        Eventually.HoldsAsync(() =>
        {
            // After an exit, this waits for the last of the output.
            bool hasEnded = _process.HasExited && _process.WaitForExit(Timeout.InfiniteTimeSpan);
            if ((Output + Errors).Contains(text, StringComparison.Ordinal))
                return true;
            return hasEnded
                ? throw new InvalidOperationException($"It ended without printing '{text}':\n{Output}{Errors}")
                : false;
        });

    /// <summary>As kill -9 does, to this process alone.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit(TimeSpan.FromSeconds(10));
    }

    /// <summary>Asks it to stop, which it handles as it does Ctrl-C.</summary>
    public async Task<Outcome> StopAsync()
    {
        await RunAsync(["/bin/sh", "-c", "kill -TERM $0", $"{Id}"]);
        return await EndAsync();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
            lines.Enqueue(line + '\n');
    }
}

internal static class Eventually
{
    /// <summary>Waits for something that must happen. The limit only keeps a broken build from hanging.</summary>
    public static async Task HoldsAsync(
        Func<bool> condition,
        [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(condition))] string text = ""
    )
    {
        for (var clock = Stopwatch.StartNew(); !condition(); await Task.Delay(20))
            if (clock.Elapsed > TimeSpan.FromMinutes(2))
                throw new TimeoutException($"This never came true: {text}");
    }
}
