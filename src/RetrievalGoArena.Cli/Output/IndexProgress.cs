using RetrievalGoArena.Client;

namespace RetrievalGoArena.Cli.Output;

/// <summary>Shows how far a long change to the memory has come.</summary>
internal static class IndexProgress
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(10);

    /// <summary>Waits for the change, and meanwhile prints each new status.</summary>
    public static async Task<T> WatchAsync<T>(ArenaClient client, Task<T> change, CancellationToken stop)
    {
        string shown = "";
        while (await Task.WhenAny(change, Task.Delay(CheckInterval, CancellationToken.None)) != change)
        {
            var response = await client.Index.GetIndexStatusAsync(new(), cancellationToken: stop);
            string status = StandingsTable.Describe(response.Status);
            if (status != shown)
                Console.Error.WriteLine(status);
            shown = status;
        }

        return await change;
    }
}
