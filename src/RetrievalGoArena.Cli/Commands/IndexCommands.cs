using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;

namespace RetrievalGoArena.Cli.Commands;

internal static class IndexCommands
{
    private static readonly Column<IndexStatus>[] StatusColumns =
    [
        new("version", status => status.Version),
        new("positions", status => status.Positions),
        new("games", status => status.Games),
        new("segments", status => status.Segments),
        new("owed", status => status.Owed),
    ];

    private static readonly Column<Neighbour>[] NeighbourColumns =
    [
        new("game", near => near.GameId, "Game"),
        new("move", near => near.MoveIndex, "After move"),
        new("distance", near => near.Distance, "Distance"),
        new("exact", near => near.Exact, "Exact"),
        new("next", near => near.Next.Point, "Next"),
        new("outcome", near => near.HasOutcome ? near.Outcome : null, "Outcome"),
    ];

    public static Command Create()
    {
        var json = new Option<bool>("--json") { Description = "Print JSON" };
        var moves = new Argument<string[]>("MOVE")
        {
            Description = "The points played, Black first, such as E5 C3",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var count = new Option<int>("--count") { Description = "How many [default: 10]", HelpName = "N" }.Within(1, 100);
        var report = new Report();
        void Print(ParseResult parsed, IndexStatus status) =>
            Console.WriteLine(parsed.GetValue(json) ? Report.Json(status, StatusColumns) : StandingsTable.Describe(status));
        return new Command("index", "The retrieval agent's memory.")
        {
            Connection.Using(
                new Command("refresh", "Index the games that are owed, and wait for it.") { json },
                async (parsed, client, stop) =>
                {
                    var refresh = client.Index.RefreshIndexAsync(new(), cancellationToken: stop).ResponseAsync;
                    while (await Task.WhenAny(refresh, Task.Delay(TimeSpan.FromSeconds(10), CancellationToken.None)) != refresh)
                        Console.Error.WriteLine(
                            StandingsTable.Describe(
                                (await client.Index.GetIndexStatusAsync(new(), cancellationToken: stop)).Status
                            )
                        );
                    Print(parsed, (await refresh).Status);
                }
            ),
            Connection.Using(
                new Command("status", "Print the memory's version and size.") { json },
                async (parsed, client, stop) =>
                    Print(parsed, (await client.Index.GetIndexStatusAsync(new(), cancellationToken: stop)).Status)
            ),
            Connection.Using(
                report.AddTo(new Command("neighbours", "List the remembered positions nearest to one.") { moves, count }),
                async (parsed, client, stop) =>
                {
                    var found = await client.Index.FindNeighboursAsync(
                        new() { Moves = { parsed.GetValue(moves) ?? [] }, Count = parsed.GetValue(count) },
                        cancellationToken: stop
                    );
                    report.Print(parsed, found.Neighbours, NeighbourColumns, "The memory is empty.");
                }
            ),
        };
    }
}
