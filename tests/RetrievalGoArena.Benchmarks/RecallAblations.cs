using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Benchmarks;

/// <summary>For each way of using a memory: the time that it adds, how often it is used, and how often the move is a far deeper search's.</summary>
internal static class RecallAblations
{
    private const int Visits = 200;
    private const int DeepVisits = 6400;

    /// <summary>After the opening that was given, and while a memory can still know the position.</summary>
    private const int FirstMove = 6;
    private const int LastMove = 25;

    public static Task RunAsync(string data, string games, int count)
    {
        var memory = ShippedFiles.ReadMemory(data);
        MemoryView Capped(int positions) =>
            new(memory.Version, [memory.Segments[0], Curator.Prune(memory, positions, default)], memory.Keys);
        (string Name, MemoryView Memory, (Knob, double)[] Knobs)[] ways =
        [
            ("off", memory, [(Knob.Neighbours, 0), (Knob.Trust, 0)]),
            ("default", memory, []),
            ("root only", memory, [(Knob.Leaves, 0)]),
            ("no tower", memory, [(Knob.Tower, 0)]),
            ("no evidence", memory, [(Knob.Trust, 0)]),
            ("trust 4", memory, [(Knob.Trust, 4)]),
            ("K = 2", memory, [(Knob.Neighbours, 2)]),
            ("K = 24", memory, [(Knob.Neighbours, 24)]),
            ("blend 0.05", memory, [(Knob.Blend, 0.05)]),
            ("blend 0.5", memory, [(Knob.Blend, 0.5)]),
            ("blend 0.5, divergence 0.3", memory, [(Knob.Blend, 0.5), (Knob.Divergence, 0.3)]),
            ("blend 0.05 at leaves too", memory, [(Knob.Blend, 0.05), (Knob.LeafBlend, 0.05)]),
            ("nudge 0.2", memory, [(Knob.Nudge, 0.2)]),
            ("playouts of 1 move", memory, [(Knob.PlayoutMoves, 1)]),
            ("gated", memory, [(Knob.LeastEntropy, 1.5), (Knob.LeastSimilarity, 0.8), (Knob.SamePhase, 1)]),
            ("2,000 positions", Capped(2000), []),
            ("10,000 positions", Capped(10_000), []),
        ];
        var positions = SgfFiles
            .Read(games)
            .Select(entry => entry.GameOrThrow())
            .SelectMany(game =>
                Enumerable
                    .Range(FirstMove, LastMove - FirstMove)
                    .Where(index => index < game.Moves.Count)
                    .Select(index => game with { Moves = [.. game.Moves.Take(index)] })
            )
            .DistinctBy(start => Orientation.Of(start.FinalBoard()).Hash)
            .OrderBy(start => Zobrist.Mix(start.Line()))
            .Take(count)
            .ToList();
        int?[] deep =
        [
            .. positions
                .AsParallel()
                .AsOrdered()
                .Select(start => Move(start, memory, ways[0].Knobs, DeepVisits, seed: 1).Reply.Point),
        ];

        // The ways take turns, so that a change in the machine's load falls on all alike. The first turn only warms up.
        var moves = positions
            .Prepend(positions[0])
            .Select(start => Array.ConvertAll(ways, way => Move(start, way.Memory, way.Knobs, Visits, seed: 2)))
            .ToList()[1..];
        Console.WriteLine(
            $"{positions.Count} positions, and {moves.Average(all => all[0].Milliseconds):F1} ms a move without retrieval"
        );
        foreach (var (index, way) in ways.Index())
        {
            var added = moves.ConvertAll(all => all[index].Milliseconds - all[0].Milliseconds);
            double mean = added.Average(),
                margin = Elo.Z95 * Math.Sqrt(added.Average(one => Math.Pow(one - mean, 2)) / added.Count);
            var agreement = Score.Of([.. moves.Zip(deep, (all, best) => all[index].Reply.Point == best ? 1.0 : 0)]);
            Console.WriteLine(
                $"{way.Name}: adds {mean:F1} ± {margin:F1} ms; "
                    + $"used in {moves.Average(all => Math.Sign(all[index].Reply.Insight!.Neighbours.Count)):0%}; "
                    + $"an exact match in {moves.Average(all => all[index].Reply.Insight!.Neighbours.Any(near => near.Distance == 0) ? 1 : 0):0%}; "
                    + $"agrees in {agreement.Share:0.0%} ({agreement.Low:0%} to {agreement.High:0%})"
            );
        }

        return Task.CompletedTask;
    }

    private static (Reply Reply, double Milliseconds) Move(
        GameRecord start,
        MemoryView memory,
        (Knob Knob, double Value)[] knobs,
        int visits,
        int seed
    )
    {
        var spec = new EngineSpec("ablated", EngineKind.Retrieval)
        {
            Visits = visits,
            Knobs = knobs.ToDictionary(set => set.Knob.Key, set => set.Value),
        };
        using var engine = BuiltInEngines.Create(spec, () => memory);
        var board = start.FinalBoard();
        engine.StartGame(new GameSetup(start, board.ToPlay, seed), CancellationToken.None);
        // Processor time, which other work on the machine hardly changes.
        var before = Environment.CpuUsage.TotalTime;
        var reply = engine.Play(new Turn(board, start.Moves), CancellationToken.None);
        return (reply, (Environment.CpuUsage.TotalTime - before).TotalMilliseconds);
    }
}
