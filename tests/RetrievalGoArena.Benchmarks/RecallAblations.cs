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

    private static readonly (SearchParameter, double)[] Off = [(SearchParameter.Neighbours, 0), (SearchParameter.Trust, 0), (SearchParameter.Shapes, 0)];

    public static Task RunAsync(string data, string games, int count)
    {
        var memory = ShippedFiles.ReadMemory(data);
        MemoryView Capped(int positions) =>
            new(memory.Version, [memory.Segments[0], Curator.Prune(memory, positions, default)], memory.Keys);
        (string Name, MemoryView Memory, (SearchParameter, double)[] Parameters)[] ways =
        [
            ("off", memory, Off),
            ("default", memory, []),
            ("root only", memory, [(SearchParameter.Leaves, 0)]),
            ("no tower", memory, [(SearchParameter.Tower, 0)]),
            ("no evidence", memory, [(SearchParameter.Trust, 0)]),
            ("trust 4", memory, [(SearchParameter.Trust, 4)]),
            ("K = 2", memory, [(SearchParameter.Neighbours, 2)]),
            ("K = 24", memory, [(SearchParameter.Neighbours, 24)]),
            ("blend 0.05", memory, [(SearchParameter.Blend, 0.05)]),
            ("blend 0.5", memory, [(SearchParameter.Blend, 0.5)]),
            ("blend 0.5, divergence 0.3", memory, [(SearchParameter.Blend, 0.5), (SearchParameter.Divergence, 0.3)]),
            ("blend 0.05 at leaves too", memory, [(SearchParameter.Blend, 0.05), (SearchParameter.LeafBlend, 0.05)]),
            ("nudge 0.2", memory, [(SearchParameter.Nudge, 0.2)]),
            ("playouts of 1 move", memory, [(SearchParameter.PlayoutMoves, 1)]),
            ("gated", memory, [(SearchParameter.LeastEntropy, 1.5), (SearchParameter.LeastSimilarity, 0.8), (SearchParameter.SamePhase, 1)]),
            ("2,000 positions", Capped(2000), []),
            ("10,000 positions", Capped(10_000), []),
        ];
        var positions = Positions(games, count);
        int?[] deep =
        [
            .. positions
                .AsParallel()
                .AsOrdered()
                .Select(start => Move(start, memory, ways[0].Parameters, DeepVisits, seed: 1).Reply.Point),
        ];

        // The ways take turns, so that a change in the machine's load falls on all alike. The first turn only warms up.
        var moves = positions
            .Prepend(positions[0])
            .Select(start => Array.ConvertAll(ways, way => Move(start, way.Memory, way.Parameters, Visits, seed: 2)))
            .ToList()[1..];
        Console.WriteLine(
            $"{positions.Count} positions, and {moves.Average(all => all[0].Milliseconds):F1} ms a move without retrieval"
        );
        foreach (var (index, way) in ways.Index())
        {
            var added = moves.ConvertAll(all => all[index].Milliseconds - all[0].Milliseconds);
            var agreement = Score.Of([.. moves.Zip(deep, (all, best) => all[index].Reply.Point == best ? 1.0 : 0)]);
            Console.WriteLine(
                $"{way.Name}: adds {MeanOf(added)} ms; "
                    + $"used in {moves.Average(all => Math.Sign(all[index].Reply.Insight!.Neighbours.Count)):0%}; "
                    + $"an exact match in {moves.Average(all => all[index].Reply.Insight!.Neighbours.Any(near => near.Distance == 0) ? 1 : 0):0%}; "
                    + $"agrees in {agreement.Share:0.0%} ({agreement.Low:0%} to {agreement.High:0%})"
            );
        }

        return Task.CompletedTask;
    }

    /// <summary>The defaults' time alone, which needs far more positions than a deep search can be run for.</summary>
    public static Task TimeAsync(string data, string games, int count)
    {
        var (memory, positions) = (ShippedFiles.ReadMemory(data), Positions(games, count));
        double Time(GameRecord start, (SearchParameter, double)[] parameters) => Move(start, memory, parameters, Visits, seed: 2).Milliseconds;

        // Each goes first in turn, and the first positions only warm up.
        (double Off, double On) Both(GameRecord start, int index)
        {
            if (index % 2 == 0)
                return (Time(start, Off), Time(start, []));
            double on = Time(start, []);
            return (Time(start, Off), on);
        }

        _ = positions.Take(20).Select(Both).ToList();
        var times = positions.Select(Both).ToList();
        Console.WriteLine(
            $"{times.Count} positions: retrieval adds {MeanOf(times.ConvertAll(pair => pair.On - pair.Off))} ms to {times.Average(pair => pair.Off):F1} ms a move"
        );
        return Task.CompletedTask;
    }

    private static string MeanOf(List<double> values)
    {
        double mean = values.Average();
        return $"{mean:F1} ± {Elo.Z95 * Math.Sqrt(values.Average(one => Math.Pow(one - mean, 2)) / values.Count):F1}";
    }

    private static List<GameRecord> Positions(string games, int count) =>
        SgfFiles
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

    private static (Reply Reply, double Milliseconds) Move(
        GameRecord start,
        MemoryView memory,
        (SearchParameter SearchParameter, double Value)[] parameters,
        int visits,
        int seed
    )
    {
        var spec = new EngineSpec("ablated", EngineKind.Retrieval)
        {
            Visits = visits,
            Parameters = parameters.ToDictionary(set => set.SearchParameter.Key, set => set.Value),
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
