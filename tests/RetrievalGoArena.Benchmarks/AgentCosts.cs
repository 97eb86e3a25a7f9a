using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Benchmarks;

/// <summary>What the search adds to bare inference, on one thread and on two, on 9x9 and on 19x19.</summary>
internal static class AgentCosts
{
    private const double Seconds = 0.5;
    private const int Rounds = 21;

    private static readonly EngineSpec Timed = new("timed", EngineKind.Retrieval);
    private static readonly MemoryView Memory = ShippedFiles.ReadMemory(Path.Combine(Path.GetTempPath(), "no-such-arena"));

    public static Task RunAsync()
    {
        Report(ShippedFiles.StarterGames.Take(100).Select(game => game.BoardAfter(game.Moves.Count / 3)).ToList());
        Report(OwnPositions(size: 19));
        return Task.CompletedTask;
    }

    /// <summary>Every tenth position of a game that the network plays against itself without a search.</summary>
    private static List<Board> OwnPositions(int size)
    {
        using var engine = BuiltInEngines.Create(Timed with { Visits = 1, Resign = false }, () => Memory);
        engine.StartGame(SetupFor(size), CancellationToken.None);
        var board = new Board(size);
        var positions = new List<Board>();
        while (board.MoveCount < 2 * size * size / 3 && board.Passes < 2)
        {
            board.Play(engine.Play(new Turn(board, []), CancellationToken.None).Point!.Value);
            if (board.MoveCount % 10 == 0)
                positions.Add(board.Clone());
        }

        return positions;
    }

    private static GameSetup SetupFor(int size) => new(new GameRecord { Size = size, Komi = 7 }, Stone.Black);

    private static void Report(List<Board> positions)
    {
        int size = positions[0].Grid.Size;
        var model = BuiltInEngines.ModelOf(Timed, size)!;
        int visits = 800 * 81 / (size * size);
        double Bare(int threads) => Rate(threads, () =>
            {
                using var runner = new ModelRunner(model, TensorNames.Plain);
                for (int run = 0; run < visits / 4; run++)
                    runner.Run();
            });

        int next = 0;
        double Search(int threads)
        {
            using var engine = BuiltInEngines.Create(Timed with { Threads = threads, Visits = visits }, () => Memory);
            return Rate(1, () =>
            {
                engine.StartGame(SetupFor(size), CancellationToken.None);
                engine.Play(new Turn(positions[next++ % positions.Count], []), CancellationToken.None);
            });
        }

        // The four take turns, so that a change in the machine's load falls on all alike. The first round warms up.
        var rounds = Enumerable.Range(0, Rounds + 1).Select(_ => new[] { Bare(1), Bare(2), Search(1), Search(2) }).ToList()[1..];
        double Median(int column) => rounds.Select(round => round[column]).Percentile(0.5);
        double Ratio(int column, int to) => rounds.Select(round => round[column] / round[to]).Percentile(0.5);
        Console.WriteLine(
            $"{size}x{size}, bare ONNX Runtime: {Median(0):F0} evaluations a second, and {Ratio(1, to: 0):F2} times that on two threads"
        );
        Console.WriteLine(
            $"{size}x{size}, in the search: {Median(2):F0} ({Ratio(2, to: 0):0%}), and {Ratio(3, to: 2):F2} times that on two threads"
        );
    }

    private static double Rate(int threads, Action work)
    {
        var (before, clock) = (ModelRunner.Runs, Stopwatch.StartNew());
        Parallel.For(0, threads, _ =>
        {
            while (clock.Elapsed.TotalSeconds < Seconds)
                work();
        });
        return (ModelRunner.Runs - before) / clock.Elapsed.TotalSeconds;
    }
}
