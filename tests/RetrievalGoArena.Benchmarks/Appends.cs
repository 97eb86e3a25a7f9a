namespace RetrievalGoArena.Benchmarks;

/// <summary>How long a server takes to append 100 games, to a memory and to one ten times as large.</summary>
internal static class Appends
{
    private const int Games = 100;
    private const int Moves = 60;

    public static async Task RunAsync(Scratch home)
    {
        using var server = await ServedArena.StartAsync(home.Path);
        int next = 0;
        async Task<double> AppendAsync(int games)
        {
            await server.Admin.ImportAsync(RandomGames.Sgf((next += games) - games, games, Moves), index: true);
            return await Measure.SecondsAsync(() => server.Admin.Index.RefreshIndexAsync(new()).ResponseAsync);
        }

        async Task<double> MedianAsync()
        {
            double[] seconds = [await AppendAsync(Games), await AppendAsync(Games), await AppendAsync(Games)];
            Console.WriteLine(
                $"{server.Admin.Index.GetIndexStatus(new()).Status.Positions:N0} positions: {seconds.Percentile(0.5):F2} s"
            );
            return seconds.Percentile(0.5);
        }

        await AppendAsync(Games);
        double small = await MedianAsync();
        await AppendAsync(9 * server.Admin.Index.GetIndexStatus(new()).Status.Games);
        Console.WriteLine($"ratio {await MedianAsync() / small:F2}");
    }
}
