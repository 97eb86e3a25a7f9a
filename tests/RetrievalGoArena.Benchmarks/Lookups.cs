using System.Runtime.InteropServices;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Benchmarks;

/// <summary>The time and the recall of lookups in a data folder's memory, for positions of other games.</summary>
internal static class Lookups
{
    private const int Neighbours = 10;
    private const int Queries = 1000;

    /// <param name="keysFolder">Gets the keys and the queries as bytes, to try another index on.</param>
    public static async Task RunAsync(string data, string games, string? keysFolder)
    {
        var random = new Random(1);
        var boards = SgfFiles
            .Read(games)
            .Take(2 * Queries)
            .Select(entry => entry.GameOrThrow())
            .Select(game => game.BoardAfter(random.Next(game.Moves.Count)))
            .ToList();
        var memory = ShippedFiles.ReadMemory(data).OfSize(boards[0].Grid.Size);

        // Other positions warm it up, so that no timed lookup has been made before.
        boards[(boards.Count / 2)..].ForEach(board => memory.Nearest(board, Neighbours));
        boards = boards[..(boards.Count / 2)];
        int next = 0;
        var times = await Measure.RepeatAsync(boards.Count, () => Task.FromResult(memory.Nearest(boards[next++], Neighbours)));
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(
            $"{memory.Segments.Sum(segment => segment.Positions):N0} positions, {memory.Segments.Sum(segment => segment.Count):N0} distinct; peak memory {process.PeakWorkingSet64 / 1e9:F2} GB"
        );
        Console.WriteLine(
            $"a whole lookup, with its key and its games: median {1000 * times.Percentile(0.5):F2} ms, 95th percentile {1000 * times.Percentile(0.95):F2} ms"
        );

        var keys = boards.ConvertAll(_ => new sbyte[Key.Length]);
        memory.Keys.Embed(boards.Zip(keys, (board, key) => (board, Orientation.Of(board).Symmetry, key.AsMemory())));
        var scanned = memory with { Graphs = new Dictionary<Segment, KeyGraph>() };
        var (found, exact) = (new List<float[]>(), new List<float>());
        var before = Environment.CpuUsage.TotalTime;
        var graphTimes = await Measure.RepeatAsync(keys.Count, () =>
            Done(() => found.Add([.. memory.NearestTo(keys[found.Count], Neighbours).Select(near => near.Distance)]))
        );
        double mean = (Environment.CpuUsage.TotalTime - before).TotalMilliseconds / keys.Count;
        var scanTimes = await Measure.RepeatAsync(keys.Count, () =>
            Done(() => exact.Add(scanned.NearestTo(keys[exact.Count], Neighbours).Last().Distance))
        );
        double recall = found.Zip(exact, (near, furthest) => near.Count(distance => distance <= furthest)).Average() / Neighbours;
        Console.WriteLine(
            $"the index alone: {mean:F3} ms of processor time, 95th percentile {1000 * graphTimes.Percentile(0.95):F2} ms, recall {recall:F3}; an exact scan takes {1000 * scanTimes.Percentile(0.5):F1} ms"
        );
        if (keysFolder is null)
            return;

        var all = SegmentBuilder.Merge(memory.Segments);
        DurableFile.Write(Path.Combine(keysFolder, "keys.bin"), file =>
        {
            for (int position = 0; position < all.Count; position++)
                file.Write(MemoryMarshal.AsBytes(all.KeyOf(position)));
        });
        DurableFile.Write(Path.Combine(keysFolder, "queries.bin"), file =>
            keys.ForEach(key => file.Write(MemoryMarshal.AsBytes(key.AsSpan())))
        );
        DurableFile.Write(Path.Combine(keysFolder, "recall.txt"), $"{recall}");
        DurableFile.Write(
            Path.Combine(keysFolder, "furthest.txt"),
            string.Join('\n', exact.Select(distance => Math.Round(distance / Key.Distance(1))))
        );
    }

    private static Task Done(Action work)
    {
        work();
        return Task.CompletedTask;
    }
}
