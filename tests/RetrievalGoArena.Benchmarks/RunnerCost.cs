namespace RetrievalGoArena.Benchmarks;

/// <summary>Games a second between two engines that answer at once, start-up included, beside gogui-twogtp on the same work.</summary>
internal static class RunnerCost
{
    private const int Games = 2000;

    public static async Task RunAsync(Scratch home, string engine, string[] twoGtp)
    {
        home.Write(
            "t.toml",
            $"name = 't'\ngames_per_pair = {Games}"
                + Seat("a", "gtp", $"command = ['{engine}']")
                + Seat("b", "gtp", $"command = ['{engine}']")
        );
        int run = 0;
        double arena = (await Measure.RepeatAsync(3, async () =>
            {
                var outcome = await RunningProgram.RunAsync(
                    [RunningProgram.Built("arena"), "run", "t.toml", "--data", $"data{run++}"],
                    folder: home.Path
                );
                Measure.Require(outcome.Output.Contains($"after {Games} games"), outcome.Errors);
            })).Percentile(0.5);
        Console.WriteLine($"arena: {Games / arena:F0} games a second (median of 3)");
        if (twoGtp.Length == 0)
            return;

        double peer = await Measure.SecondsAsync(() =>
            RunningProgram.RunAsync(
                [
                    .. twoGtp,
                    "-black",
                    engine,
                    "-white",
                    engine,
                    "-size",
                    "9",
                    "-komi",
                    "7",
                    "-games",
                    $"{Games}",
                    "-alternate",
                    "-auto",
                    "-sgffile",
                    "peer",
                ],
                folder: home.Path
            )
        );
        Measure.Require(Directory.GetFiles(home.Path, "peer-*.sgf").Length == Games, "gogui-twogtp stored every game");
        Console.WriteLine($"gogui-twogtp: {Games / peer:F0} games a second\nratio: {peer / arena:F1}");
    }
}
