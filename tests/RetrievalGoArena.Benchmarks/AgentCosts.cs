using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Benchmarks;

/// <summary>What the search adds to bare inference, and what embedding and lookup cost as the memory grows.</summary>
internal static class AgentCosts
{
    private const double Seconds = 3;

    public static async Task RunAsync()
    {
        SearchRate(threads: 1);
        double bare = BareRate(),
            one = SearchRate(threads: 1),
            two = SearchRate(threads: 2);
        Console.WriteLine(
            $"evaluations a second: bare {bare:F0}, in the search {one:F0} ({one / bare:0%}), on two threads {two:F0} ({two / one:F2} times)"
        );

        var games = Enumerable.Range(1, 8000).Select(seed => (seed, RandomGames.One(seed, moves: 62))).ToList();
        Segment[] starter = [SegmentFile.Read(ShippedFiles.StarterSegment())];
        long started = Stopwatch.GetTimestamp();
        var added = SegmentBuilder.Embed(games, ShippedFiles.Keys, starter);
        Console.WriteLine(
            $"embedding: {added.Count / Stopwatch.GetElapsedTime(started).TotalSeconds:F0} positions a second, {SegmentFile.Write(added).Length / added.Count} bytes each"
        );

        var queries = Enumerable.Range(0, 500).Select(index => ShippedFiles.StarterGames[index].BoardAfter(10)).ToList();
        foreach (
            var memory in new[] { starter, [.. starter, added] }.Select(segments => new MemoryView(
                1,
                segments,
                ShippedFiles.Keys
            ))
        )
        {
            int next = 0;
            var times = await Measure.RepeatAsync(queries.Count, () => Task.FromResult(memory.Nearest(queries[next++], 10)));
            Console.WriteLine(
                $"lookup among {memory.Segments.Sum(segment => segment.Count):N0} distinct positions: median {1000 * times.Percentile(0.5):F2} ms"
            );
        }
    }

    private static double BareRate()
    {
        using var runner = new ModelRunner(
            OnnxModel.Load(ShippedFiles.Model, OnnxModel.Policy),
            OnnxModel.Policy,
            OnnxModel.Value,
            OnnxModel.Ownership
        );
        return Rate(runner.Run);
    }

    private static double SearchRate(int threads)
    {
        using var engine = BuiltInEngines.Create(
            new EngineSpec("timed", EngineKind.Baseline) { Visits = 800, Threads = threads },
            () => null!
        );
        int next = 0;
        return Rate(() =>
        {
            var game = ShippedFiles.StarterGames[next++];
            engine.StartGame(new GameSetup(game, Stone.Black), CancellationToken.None);
            engine.Play(new Turn(game.BoardAfter(game.Moves.Count / 2), []), CancellationToken.None);
        });
    }

    private static double Rate(Action work)
    {
        var (before, clock) = (ModelRunner.Runs, Stopwatch.StartNew());
        while (clock.Elapsed.TotalSeconds < Seconds)
            work();
        return (ModelRunner.Runs - before) / clock.Elapsed.TotalSeconds;
    }
}
