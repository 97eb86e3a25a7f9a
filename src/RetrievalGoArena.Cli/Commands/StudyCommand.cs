using Grpc.Core;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;

namespace RetrievalGoArena.Cli.Commands;

internal static class StudyCommand
{
    private const int SecondsBetweenLines = 10;

    private static readonly Column<StudyResponse>[] Columns =
    [
        new("positions", study => study.Positions),
        new("book_positions", study => study.BookPositions),
        new("longest_line", study => study.LongestLine),
        new("seconds", study => Math.Round(study.Seconds, 1)),
        new("version", study => study.Status.Version),
    ];

    public static Command Create()
    {
        var minutes = Declare.Number<double?>("--minutes", "How long to study", null, 0.001, 43_200);
        minutes.Required = true;
        var size = Declare.Number("--size", "The board size", 9, 2, 19);
        var komi = Declare.Number("--komi", "The komi of the games that the findings are for", 7.0, -150, 150);
        var analyst = Declare.Path("--analyst", "The engine that searches: retrieval, baseline or katago [default: retrieval]", "KIND");
        var model = Declare.Path("--model", "The analyst's network, if it is not the usual one");
        var visits = Declare.Number("--visits", "How many visits to search for each position", 1600, 8, 1e6);
        var positions = Declare.Number<int?>("--positions", "Stop early, after this many positions", null, 1, int.MaxValue);
        var concurrency = Declare.Number<int?>("--concurrency", "How many searches to run at once [default: one for each core]", null, 1, 256);
        var workers = new Option<bool>("--workers") { Description = "Have the running server's workers do the searches" };
        var ignoreShipped = new Option<bool>("--ignore-shipped") { Description = "Search positions even if the shipped study has them" };
        var playouts = new Option<bool>("--playouts")
        {
            Description = "Learn local shapes from games that KataGo's policy plays, in place of extending the book. Needs --analyst katago",
        };
        var command = new Command("study", "Grow the memory without a tournament. Run it again to go on.");
        command.AddAll(minutes, size, komi, analyst, model, visits, positions, concurrency, workers, ignoreShipped, playouts, IndexCommands.Json);
        return Connection.WithExitCode(command, async (parsed, connection, stop) =>
        {
            string file = parsed.GetValue(model) ?? "";
            var request = new StudyRequest
            {
                Minutes = parsed.GetValue(minutes) ?? 0,
                Size = parsed.GetValue(size),
                Komi = parsed.GetValue(komi),
                Analyst = parsed.GetValue(analyst) ?? "",
                Model = file.Length == 0 || connection.IsRemote ? file : Path.GetFullPath(file),
                Visits = parsed.GetValue(visits),
                Positions = parsed.GetValue(positions) ?? 0,
                Concurrency = parsed.GetValue(concurrency) ?? 0,
                Workers = parsed.GetValue(workers),
                IgnoreShipped = parsed.GetValue(ignoreShipped),
                Playouts = parsed.GetValue(playouts),
            };
            using var call = connection.Client.Index.Study(request, cancellationToken: stop);
            var last = await FollowAsync(call.ResponseStream, stop);
            Console.WriteLine(
                parsed.GetValue(IndexCommands.Json) ? Report.Json(last, Columns) : $"{Describe(last)}\n{StandingsTable.Describe(last.Status)}"
            );
            return CommandRunner.Done;
        });
    }

    private static async Task<StudyResponse> FollowAsync(IAsyncStreamReader<StudyResponse> messages, CancellationToken stop)
    {
        var last = new StudyResponse();
        double nextLine = 0;
        await foreach (var progress in messages.ReadAllAsync(stop))
        {
            if (progress.Status is null && (progress.Seconds >= nextLine || progress.Waiting != last.Waiting))
            {
                Console.Error.WriteLine(Describe(progress));
                nextLine = progress.Seconds + SecondsBetweenLines;
            }

            last = progress;
        }

        return last;
    }

    private static string Describe(StudyResponse study) =>
        $"{study.Positions:N0} positions studied in {study.Seconds:N0} seconds, up to {study.LongestLine} moves deep. "
        + $"The book has {study.BookPositions:N0}.{(study.Waiting ? " Waiting for the games in play." : "")}";
}
