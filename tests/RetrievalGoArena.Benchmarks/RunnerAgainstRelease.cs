using System.Globalization;

namespace RetrievalGoArena.Benchmarks;

/// <summary>
/// The time of 'arena run' and 'arena match' between two engines that answer at once, as ratios to an earlier build's 'arena run'.
/// The three take turns, so that a change in the machine's load falls on all alike.
/// </summary>
internal static class RunnerAgainstRelease
{
    private const int Games = 2000;
    private const double TicksPerSecond = 100;

    public static async Task RunAsync(Scratch home, string engine, string earlierArena, int turns)
    {
        string command = $"command = ['{engine}']";
        home.Write("t.toml", $"name = 't'\ngames_per_pair = {Games}" + Seat("a", "gtp", command) + Seat("b", "gtp", command));
        string arena = RunningProgram.Built("arena");
        (string Name, string[] Command)[] runners =
        [
            ("earlier run", [earlierArena, "run", "t.toml"]),
            ("run", [arena, "run", "t.toml"]),
            // The instant engine plays only from the empty board, where nothing is in its way.
            ("match", [arena, "match", engine, engine, "--games", $"{Games}", "--random-openings", "0"]),
        ];
        var times = new List<(string Name, double Wall, double Processor)>();
        foreach (var (name, words) in Enumerable.Repeat(runners, turns).SelectMany(turn => turn))
        {
            double before = ChildrenSeconds();
            double wall = await Measure.SecondsAsync(async () =>
            {
                var outcome = await RunningProgram.RunAsync([.. words, "--data", $"data{times.Count}"], folder: home.Path);
                Measure.Require(outcome.Output.Contains($"after {Games} games"), outcome.Errors);
            });
            times.Add((name, wall, ChildrenSeconds() - before));
            Console.Error.WriteLine($"{name}: {wall:F1} s, {times[^1].Processor:F1} s of processor time");
        }

        var medians = times
            .GroupBy(time => time.Name)
            .Select(own => (own.Key, Wall: own.Select(time => time.Wall).Percentile(0.5), Processor: own.Select(time => time.Processor).Percentile(0.5)))
            .ToList();
        foreach (var (name, wall, processor) in medians)
            Console.WriteLine($"{name}: {wall:F1} s ({wall / medians[0].Wall:F2}), processor {processor:F1} s ({processor / medians[0].Processor:F2})");
    }

    /// <summary>The processor time of all child processes that have ended, and of theirs. It needs Linux.</summary>
    private static double ChildrenSeconds()
    {
        string[] fields = File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ');
        return fields[13..15].Sum(ticks => double.Parse(ticks, CultureInfo.InvariantCulture)) / TicksPerSecond;
    }
}
