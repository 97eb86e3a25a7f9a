using Grpc.Core;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Memory;

/// <param name="Lines">What the job found, as it is stored.</param>
internal sealed record StudyFindings(List<GameRow> Lines, double Seconds);

/// <summary>Runs a study's jobs, and stores what each found in one transaction.</summary>
internal sealed class StudyJobs(
    ArenaStore store,
    MemoryService memory,
    AnalysisJobs jobs,
    GameCollections collections,
    GameArchive archive,
    TimeProvider time
)
{
    /// <summary>An outside analyst is started for each job, which takes about a second.</summary>
    public const double SecondsInOutsideJob = 20;

    /// <summary>Searches the end of each line, and stores the line with the best move there.</summary>
    public async Task<StudyFindings> SearchAsync(StudyPlan plan, List<int[]> lines, double seconds, CancellationToken cancel)
    {
        var positions = lines.Select((line, index) => new AnalysisPosition(index, SgfWriter.Write(RecordOf(plan, line)), plan.Visits));
        var order = new AnalysisOrder([.. positions], ScoringRule.Area, seconds) { IsStudy = true };
        var report = await jobs.RunAsync(order, plan.Analyst, plan.Size, plan.OnWorkers, cancel);
        var found = report
            .Findings.GroupBy(finding => finding.Game, finding => finding.MoveStats)
            .Select(moves => new Line([.. lines[moves.Key], moves.First().Point], [.. moves]));
        return await StoreAsync(plan, [.. found], $"at {plan.Visits} visits", report, cancel);
    }

    /// <summary>Has the analyst's policy play, and stores each playout with the policy of its every position.</summary>
    public async Task<StudyFindings> PlayOutAsync(StudyPlan plan, int positions, double seconds, CancellationToken cancel)
    {
        var order = new AnalysisOrder([], ScoringRule.Area, seconds)
        {
            IsStudy = true,
            Playouts = new PlayoutOrder(SgfWriter.Write(RecordOf(plan, [])), positions, SecondsInOutsideJob, Random.Shared.Next()),
        };
        var report = await jobs.RunAsync(order, plan.Analyst, plan.Size, plan.OnWorkers, cancel);
        var found = report
            .Played.GroupBy(move => move.Playout)
            .Select(moves => new Line([.. moves.Select(move => move.Point)], [.. moves.SelectMany(move => move.Policy)]));
        return await StoreAsync(plan, [.. found], "by its policy", report, cancel);
    }

    private static GameRecord RecordOf(StudyPlan plan, IEnumerable<int> points) =>
        new()
        {
            Size = plan.Size,
            Komi = plan.Komi,
            Moves = [.. points.Select((point, index) => new Move(index % 2 == 0 ? Stone.Black : Stone.White, point))],
            Properties = [new GameProperty("RU", SgfRules.Name(default, false))],
        };

    private async Task<StudyFindings> StoreAsync(StudyPlan plan, List<Line> lines, string method, AnalysisReport report, CancellationToken cancel)
    {
        NewGame GameOf(Line line, int collection)
        {
            var record = RecordOf(plan, line.Points);

            // The name keeps a line that is searched again, deeper or after an exclusion, from being skipped as a repeat.
            var name = new GameProperty("GN", $"{plan.Analyst.Name} {method}, after game {store.Games.Rows.Count}");
            return new NewGame(record with { Properties = [.. record.Properties, name] }, collection, Side.Imported, Side.Imported)
            {
                Reason = EndReason.Study,
                Time = time.GetUtcNow(),
                IsRated = false,
                IsForMemory = true,
                Analysis = MemoryGameReader.Pack(line.Analysis),
            };
        }

        List<GameRow> Store()
        {
            int collection = Collection();
            var rows = store.Games.Add(lines.ConvertAll(line => GameOf(line, collection)));
            memory.Change(ledger => ledger with { AnalysisSeconds = ledger.AnalysisSeconds + report.Seconds });
            return [.. rows.OfType<GameRow>()];
        }

        var stored = lines.Count > 0 ? await Threads.Run(() => archive.RetryUntilWritable(Store, cancel)) : [];
        return report.Problem is { } problem
            ? throw new RefusalException(
                StatusCode.Aborted,
                $"The analyst failed ({PlainText.Line(problem.TrimEnd('.'))}). What it had found is kept, so mend that and study again."
            )
            : new StudyFindings(stored, report.Seconds);
    }

    /// <summary>The lines are filed under "study", unless a tournament has that name.</summary>
    private int Collection()
    {
        var names = Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? "study" : $"study-{number}");
        return collections.GetOrCreate(names.First(name => !store.Tournaments.Any(known => known.Name == name && known.Config is not null))).Id;
    }

    private sealed record Line(int[] Points, MoveStats[] Analysis);
}
