namespace RetrievalGoArena.Benchmarks;

/// <summary>The three example bots of another release play a round robin on this release's server.</summary>
internal static class OldClients
{
    /// <param name="checkout">That release's source, in which the .NET example bot and the Node client have been built.</param>
    public static async Task RunAsync(Scratch home, string checkout)
    {
        var commands = new Dictionary<string, string[]>
        {
            ["dotnet"] = [Path.Combine(checkout, "artifacts/bin/ExampleBot/debug/ExampleBot")],
            ["python"] = ["/usr/bin/python3", "-B", Path.Combine(checkout, "clients/python/example_bot.py")],
            ["node"] = ["node", Path.Combine(checkout, "clients/node/example-bot.js")],
        };
        using var server = await ServedArena.StartAsync(home.In("data"), null, "--no-ladder");
        var bots = new List<RunningProgram>();
        try
        {
            foreach (var (name, command) in commands)
            {
                var settings = new Dictionary<string, string>
                {
                    ["ARENA_SERVER"] = server.Grpc,
                    ["ARENA_TOKEN_FILE"] = home.Write($"{name}.token", server.Admin.AddBot(name)),
                    ["PYTHONPATH"] = Path.Combine(checkout, "clients/python/src"),
                };
                bots.Add(new RunningProgram(command, settings));
                await bots[^1].UntilAsync("Connected as");
            }

            await server.Admin.RunAsync("name = 'old'\nrounds = 2" + string.Concat(commands.Keys.Select(name => Seat(name, "remote"))));
        }
        finally
        {
            bots.ForEach(bot => bot.Dispose());
        }

        var games = server.Admin.AllGames();
        int counted = games.Count(game => PlayedOut.Contains(game.Reason));
        Console.WriteLine($"{counted} of {games.Count} games were played to the count");
        Measure.Require(counted == 12, "no game was lost to a fault or left unplayed");
    }
}
