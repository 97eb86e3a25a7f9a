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
        new("pinned", status => status.Pinned > 0 ? status.Pinned : null),
        new("cap", status => status.Cap > 0 ? status.Cap : null),
        new("analysis_seconds", status => status.AnalysisSeconds),
        new("shapes", status => status.Shapes),
        new("study_lines", status => status.StudyLines),
        new("stale_shapes", status => status.StaleShapes),
    ];

    private static readonly Column<IndexVersion>[] VersionColumns =
    [
        new("version", kept => kept.Version, "Version"),
        new("created", kept => $"{kept.Created.ToDateTime():yyyy-MM-ddTHH:mm:ssZ}", "Made"),
        new("games", kept => kept.Games, "Games"),
        new("positions", kept => kept.Positions, "Positions"),
        new("key_model", kept => kept.KeyModel[..12], "Key model"),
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

    public static Option<bool> Json { get; } = new("--json") { Description = "Print the result as JSON" };

    public static void Print(ParseResult parsed, IndexStatus status) =>
        Console.WriteLine(parsed.GetValue(Json) ? Report.Json(status, StatusColumns) : StandingsTable.Describe(status));

    public static Command Create()
    {
        var moves = new Argument<string[]>("MOVE")
        {
            Description = "The moves from the empty board, starting with Black's, such as E5 C3",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var count = new Option<int>("--count") { Description = "How many positions to list [default: 10]", HelpName = "N" }.Within(1, 100);
        var size = Declare.Number("--size", "The board size", 9, 2, 19);
        var report = new Report();
        var command = new Command("index", "Inspect and manage the retrieval agent's memory.")
        {
            Connection.Reading(
                report.AddTo(new Command("versions", "List the versions that are kept.")),
                async (parsed, client, stop) =>
                    report.Print(
                        parsed,
                        (await client.Index.ListIndexVersionsAsync(new(), cancellationToken: stop)).Versions,
                        VersionColumns,
                        "None is kept."
                    )
            ),
            Connection.Reading(
                new Command("status", "Print the memory's version and size.") { Json },
                async (parsed, client, stop) =>
                    Print(parsed, (await client.Index.GetIndexStatusAsync(new(), cancellationToken: stop)).Status)
            ),
            Connection.Reading(
                report.AddTo(new Command("neighbours", "List the remembered positions nearest to a given one.") { moves, count, size }),
                async (parsed, client, stop) =>
                {
                    var found = await client.Index.FindNeighboursAsync(
                        new() { Moves = { parsed.GetValue(moves) ?? [] }, Count = parsed.GetValue(count), Size = parsed.GetValue(size) },
                        cancellationToken: stop
                    );
                    report.Print(parsed, found.Neighbours, NeighbourColumns, "The memory has no game of that size.");
                }
            ),
        };
        foreach (var change in IndexChangeCommands.Create())
            command.Add(change);
        return command;
    }
}
