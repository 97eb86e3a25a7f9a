namespace RetrievalGoArena.Benchmarks;

/// <summary>A ladder with a learner, a remote bot, an engine that keeps crashing and a visitor to the pages, with the server's resources noted as it goes.</summary>
internal static class Soak
{
    public static async Task RunAsync(Scratch home, int minutes)
    {
        using var server = await ServedArena.StartAsync(home.Path, flags: "--no-ladder");
        using var browser = Measure.Browser(server.Web);
        using var bot = new Client.ArenaClient(server.Grpc, server.Admin.AddBot("remote"));
        using var stop = new CancellationTokenSource();
        var playing = bot.PlayAsync(
            (_, cancel) => Task.Delay(100, cancel).ContinueWith(_ => new V1.Answer { Move = "pass" }, TaskScheduler.Default),
            new() { Log = _ => { } },
            stop.Token
        );
        server.Admin.Create(
            "name = 'soak'\nformat = 'ladder'\nhouse_games = true\nmove_limit = 30"
                + Seat("learner", "retrieval", "visits = 2")
                + Mock("steady", "stones=0", "think=100")
                + Mock("crasher", "stones=0", "think=300", "fault=exit")
        );

        Console.WriteLine(
            $"{"minute",6} {"games",6} {"memory",7} {"positions",10} {"handles",8} {"threads",8} {"children",9} {"resident MB",12} {"heap MB",8}"
        );
        for (var (clock, minute) = (Stopwatch.StartNew(), 1); minute <= minutes; minute++)
        {
            // The least of a minute's samples leaves out what a game in play holds for the moment.
            var samples = new List<(int Handles, int Threads, int Children, double Resident, double Heap)>();
            for (; clock.Elapsed.TotalMinutes < minute; await Task.Delay(TimeSpan.FromSeconds(5)))
            {
                await browser.GetStringAsync("/");
                string heap = (await browser.GetStringAsync("/metrics"))
                    .Split('\n')
                    .First(line => line.StartsWith("dotnet_total_memory_bytes", StringComparison.Ordinal));
                using var process = Process.GetProcessById(server.Program.Id);
                samples.Add(
                    (
                        process.HandleCount,
                        process.Threads.Count,
                        Children(process.Id),
                        process.WorkingSet64 / 1e6,
                        double.Parse(heap.Split(' ')[1], System.Globalization.CultureInfo.InvariantCulture) / 1e6
                    )
                );
            }

            var (memory, games) = (
                server.Admin.Index.GetIndexStatus(new()).Status,
                server.Admin.Tournaments.GetTournament(new() { Name = "soak" }).Tournament.GamesPlayed
            );
            Console.WriteLine(
                $"{minute,6} {games,6} {memory.Version,7} {memory.Positions,10} {samples.Min(one => one.Handles),8} {samples.Min(one => one.Threads),8} "
                    + $"{samples.Min(one => one.Children),9} {samples.Min(one => one.Resident),12:F0} {samples.Min(one => one.Heap),8:F0}"
            );
        }

        await stop.CancelAsync();
        await playing;
    }

    private static int Children(int parent) =>
        Directory
            .GetDirectories("/proc")
            .Where(folder => char.IsAsciiDigit(folder[^1]))
            .Count(folder =>
            {
                try
                {
                    return File.ReadLines($"{folder}/status").Contains($"PPid:\t{parent}");
                }
                catch (IOException)
                {
                    return false;
                }
            });
}
