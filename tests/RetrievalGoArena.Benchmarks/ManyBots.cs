using System.Collections.Concurrent;
using RetrievalGoArena.Client;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Benchmarks;

/// <summary>
/// Every bot has its own connection and thinks 100 ms a move. What the server adds is taken as the time from one bot's answer to its
/// opponent's request, so it includes both clients' own costs. A first round warms the server up.
/// </summary>
internal static class ManyBots
{
    private const int Moves = 100;

    public static async Task RunAsync(Scratch home, int count)
    {
        using var server = await ServedArena.StartAsync(home.Path, flags: "--no-ladder");
        using var stop = new CancellationTokenSource();
        var (answered, added, connected) = (new ConcurrentDictionary<string, long>(), new ConcurrentBag<double>(), 0);
        async Task<Answer> ThinkAsync(string name, MoveRequest request, CancellationToken cancel)
        {
            if (request.Game is { Moves.Count: > 0, Tournament: "measured" })
                added.Add(Stopwatch.GetElapsedTime(answered[request.Game.Opponent]).TotalMilliseconds);

            // The first move takes any time up to the full 100 ms, so that the games do not run in step.
            await Task.Delay(request.Game.Moves.Count == 0 ? Random.Shared.Next(100) : 100, cancel);
            answered[name] = Stopwatch.GetTimestamp();
            return new Answer { Move = request.LegalMoves[Random.Shared.Next(Math.Max(1, request.LegalMoves.Count - 1))] };
        }

        string[] names = [.. Enumerable.Range(0, count).Select(number => $"bot{number}")];
        var clients = names.Select(name => new ArenaClient(server.Grpc, server.Admin.AddBot(name))).ToList();
        var options = new BotOptions
        {
            Log = line => Interlocked.Add(ref connected, line.StartsWith("Connected", StringComparison.Ordinal) ? 1 : 0),
        };
        var playing = clients
            .Zip(names, (client, name) =>
                client.PlayAsync((request, cancel) => ThinkAsync(name, request, cancel), options, stop.Token)
            )
            .ToList();
        await Eventually.HoldsAsync(() => connected == count);
        foreach (string round in new[] { "warm-up", "measured" })
            await server.Admin.RunAsync(
                $"name = '{round}'\nformat = 'swiss'\ngames_per_pair = 1\nconcurrency = {count / 2}\nmove_limit = {Moves}"
                    + string.Concat(names.Select(name => Seat(name, "remote")))
            );

        int sound = server.Admin.AllGames("measured").Count(game => PlayedOut.Contains(game.Reason));
        using var process = Process.GetProcessById(server.Program.Id);
        Console.WriteLine(
            $"{count} bots: {sound} of {count / 2} games finished without a fault, {connected - count} reconnections, server at {process.PeakWorkingSet64 >> 20} MB"
        );
        Console.WriteLine(
            $"added to each of {added.Count} moves: median {added.Percentile(0.5):F1} ms, 99th percentile {added.Percentile(0.99):F1} ms, most {added.Max():F0} ms"
        );
        await stop.CancelAsync();
        await Task.WhenAll(playing);
        clients.ForEach(client => client.Dispose());
    }
}
