using Grpc.Core;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Benchmarks;

/// <summary>Kills a server at random moments while it plays, imports and refreshes, and checks each time that all it acknowledged is there once.</summary>
internal static class Crashes
{
    private const int Batch = 20;

    public static async Task RunAsync(Scratch home, int kills)
    {
        var (random, announced, imported, remembered) = (new Random(1), new List<Game>(), 0, 0);
        for (int kill = 0; kill <= kills; kill++)
        {
            using var server = await ServedArena.StartAsync(home.Path);
            var client = server.Admin;
            var games = client.AllGames();
            var verified = await RunningProgram.RunAsync([RunningProgram.Built("arena"), "verify", "--data", home.Path]);
            Measure.Require(verified.Code == 0, verified.Output + verified.Errors);
            Measure.Require(
                announced.TrueForAll(game => game.Equals(games.ElementAtOrDefault(game.Id - 1))),
                "every announced game is stored as it was announced"
            );
            Measure.Require(
                games.Count(game => game.Number == 0) is var stored && stored >= imported && stored <= imported + Batch,
                "every acknowledged import is stored once"
            );
            Measure.Require(client.Index.GetIndexStatus(new()).Status.Games >= remembered, "every acknowledged refresh stands");
            if (kill == kills)
                break;

            client.Create(
                "name = 'ladder'\nformat = 'ladder'\nmove_limit = 20"
                    + Seat("learner", "retrieval", "visits = 2")
                    + Mock("mock", "stones=0", "think=5")
                    + Seat("random", "random")
            );
            var work = Task.WhenAll(
                Task.Run(async () =>
                {
                    await foreach (
                        var message in client.Tournaments.WatchTournament(new() { Name = "ladder" }).ResponseStream.ReadAllAsync()
                    )
                        if (message.Game is { } game)
                            announced.Add(game);
                }),
                Task.Run(async () =>
                {
                    // A batch that was cut off is sent again, as a user would.
                    while (true)
                    {
                        await client.ImportAsync(RandomGames.Sgf(imported, Batch, moves: 12), index: true);
                        imported += Batch;
                        remembered = (await client.Index.RefreshIndexAsync(new())).Status.Games;
                    }
                })
            );
            await Task.Delay(random.Next(2500));
            Measure.Require(!work.IsCompleted, "work was under way at the kill");
            server.Program.Kill();
            await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        Measure.Require(remembered > 0, "some refresh ended before a kill, which a busy machine can prevent");
        Console.WriteLine(
            $"{kills} kills: {announced.DistinctBy(game => game.Id).Count()} announced games, {imported} imported and {remembered} remembered. None lost or repeated, and verify passed each time."
        );
    }
}
