using System.Diagnostics;
using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.V1;
using Move = RetrievalGoArena.Go.Boards.Move;

namespace RetrievalGoArena.Server.Memory;

/// <summary>
/// Grows the book without a tournament. Each position that is searched is stored as a line that leads to it, with its analysis, and
/// is queued for the memory like a game. What to search next follows from those lines, so there is no other state to resume from.
/// </summary>
internal sealed class Study(
    ArenaStore store,
    MemoryService memory,
    MemoryGameReader gameReader,
    LearningPipeline pipeline,
    AnalysisJobs jobs,
    GameCollections collections,
    GameArchive archive,
    TimedGames games,
    TimeProvider time
) : IDisposable
{
    /// <summary>A job's findings are stored when it ends, so this is about the most work that a crash can cost.</summary>
    private const double SecondsInJob = 4;

    /// <summary>An outside analyst is started for each job, which takes about a second.</summary>
    private const double SecondsInOutsideJob = 20;
    private const int MostPositionsInJob = 256;

    /// <summary>
    /// A round adds one move to each line, so a line that has just become the best needs many more. No round therefore takes more
    /// than this share of the positions or the time that is left, beyond one position for each job.
    /// </summary>
    private const double RoundShare = 0.125;

    /// <summary>A tournament's games follow each other closely, and study must not start up between them.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BetweenVersions = TimeSpan.FromMinutes(10);

    private readonly SemaphoreSlim _turn = new(1);
    private int _waiting;

    /// <summary>Studies take turns, so that no two search the same position.</summary>
    /// <param name="report">Is told after findings are stored, and while a game keeps study waiting.</param>
    public async Task<StudyResponse> RunAsync(StudyPlan plan, Func<StudyResponse, Task> report, CancellationToken cancel)
    {
        Interlocked.Increment(ref _waiting);
        try
        {
            await _turn.WaitAsync(cancel);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }

        try
        {
            return await StudyAsync(plan, report, cancel);
        }
        finally
        {
            _turn.Release();
        }
    }

    public async Task UntilIdleAsync(CancellationToken cancel)
    {
        while (!await StaysIdleAsync(cancel))
            cancel.ThrowIfCancellationRequested();
    }

    public void Dispose() => _turn.Dispose();

    private static GameRecord LineOf(StudyPlan plan, IEnumerable<int> points) =>
        new()
        {
            Size = plan.Size,
            Komi = plan.Komi,
            Moves = [.. points.Select((point, index) => new Move(index % 2 == 0 ? Stone.Black : Stone.White, point))],
            Properties = [new GameProperty("RU", SgfRules.Name(default, false))],
        };

    private async Task<bool> StaysIdleAsync(CancellationToken cancel)
    {
        var game = games.AnyGameToken;
        await Task.Delay(Quiet, cancel);
        return !game.IsCancellationRequested;
    }

    private async Task<StudyResponse> StudyAsync(StudyPlan plan, Func<StudyResponse, Task> report, CancellationToken cancel)
    {
        var view = await LearnAsync(plan, cancel);
        var clock = Stopwatch.StartNew();
        var published = clock.Elapsed;
        var progress = new StudyResponse { BookPositions = view.Book.Count };
        var searched = new HashSet<ulong>();
        int positionsInJob = 1;
        while (clock.Elapsed < plan.Duration && progress.Positions < plan.MostPositions && !(plan.IsIdle && _waiting > 0))
        {
            progress.Seconds = clock.Elapsed.TotalSeconds;
            if (progress.Waiting || games.AnyGameToken.IsCancellationRequested)
            {
                progress.Waiting = !await StaysIdleAsync(cancel);
                await report(progress);
                continue;
            }

            int positionsLeft = plan.MostPositions - progress.Positions;
            int wanted = (int)Math.Clamp(RoundShare * positionsLeft, plan.Jobs, plan.Jobs * positionsInJob);
            int count = Math.Min(wanted, positionsLeft);
            var planner = new StudyPlanner(view, new RulesAndKomi(plan.Komi), plan.Visits);
            var lines = await Task.Run(() => planner.Choose(count, searched, cancel), cancel);
            if (lines.Count == 0)
                break;
            double secondsLeft = Math.Max(0, (plan.Duration - clock.Elapsed).TotalSeconds);
            var shares = lines.Index().GroupBy(line => line.Index % plan.Jobs, line => line.Item);
            var done = await Task.WhenAll(shares.Select(share => SearchAsync(plan, [.. share], secondsLeft, cancel)));
            var found = gameReader.Read([.. done.SelectMany(job => job.Rows)]);
            if (found.Count == 0)
            {
                // A game has taken the cores, here or on a worker, or else the time is up.
                progress.Waiting = clock.Elapsed < plan.Duration;
                continue;
            }

            double jobSeconds = Math.Min(plan.Analyst.IsBuiltIn() ? SecondsInJob : SecondsInOutsideJob, RoundShare * secondsLeft);
            positionsInJob = (int)Math.Clamp(jobSeconds * found.Count / done.Sum(job => job.Seconds), 1, MostPositionsInJob);
            searched.UnionWith(found.Select(line => Orientation.Of(line.BoardAfter(plan.Size, line.MoveCount - 1)).Hash));
            view = view with { Segments = [.. view.Segments, Segment.OfGames("", plan.Size, found)] };
            progress.Positions += found.Count;
            progress.BookPositions = view.Book.Count;
            progress.LongestLine = Math.Max(progress.LongestLine, found.Max(line => line.MoveCount - 1));
            progress.Seconds = clock.Elapsed.TotalSeconds;
            await report(progress);
            if (clock.Elapsed - published < BetweenVersions || games.AnyGameToken.IsCancellationRequested)
                continue;
            view = await LearnAsync(plan, cancel);
            published = clock.Elapsed;
        }

        progress.Seconds = clock.Elapsed.TotalSeconds;
        progress.Waiting = false;
        bool leavesPending = plan.IsIdle && games.AnyGameToken.IsCancellationRequested;
        progress.Status = leavesPending ? memory.Status : await pipeline.RefreshAsync(cancel);
        return progress;
    }

    /// <summary>Brings the memory up to date, with any lines that an interrupted study left pending.</summary>
    private async Task<MemoryView> LearnAsync(StudyPlan plan, CancellationToken cancel)
    {
        await pipeline.RefreshAsync(cancel);
        var view = memory.Writer.OpenCurrent().OfSize(plan.Size);
        if (!plan.IgnoresShipped || plan.Size != ShippedFiles.BoardSize)
            return view;
        return view with { Segments = [SegmentFile.Read(ShippedFiles.StarterSegment()), .. view.LearnedSegments] };
    }

    /// <summary>Runs one job, and stores what it found in one transaction.</summary>
    private async Task<(List<GameRow> Rows, double Seconds)> SearchAsync(StudyPlan plan, List<int[]> lines, double seconds, CancellationToken cancel)
    {
        var positions = lines.Select((line, index) => new AnalysisPosition(index, SgfWriter.Write(LineOf(plan, line)), plan.Visits));
        var order = new AnalysisOrder([.. positions], ScoringRule.Area, seconds) { IsStudy = true };
        var report = await jobs.RunAsync(order, plan.Analyst, plan.Size, plan.OnWorkers, cancel);
        NewGame Stored(IGrouping<int, MoveStats> moves, int collection)
        {
            var line = LineOf(plan, [.. lines[moves.Key], moves.First().Point]);

            // The name keeps a line that is searched again, deeper or after an exclusion, from being skipped as a repeat.
            var name = new GameProperty("GN", $"{plan.Analyst.Name} at {plan.Visits} visits, after game {store.Games.Rows.Count}");
            return new NewGame(line with { Properties = [.. line.Properties, name] }, collection, Side.Imported, Side.Imported)
            {
                Reason = EndReason.Study,
                Time = time.GetUtcNow(),
                IsRated = false,
                IsForMemory = true,
                Analysis = MemoryGameReader.Pack(moves),
            };
        }

        var findings = report.Findings.GroupBy(finding => finding.Game, finding => finding.MoveStats).ToList();
        List<GameRow> Store()
        {
            int collection = Collection();
            var rows = store.Games.Add(findings.ConvertAll(moves => Stored(moves, collection)));
            memory.Change(ledger => ledger with { AnalysisSeconds = ledger.AnalysisSeconds + report.Seconds });
            return [.. rows.OfType<GameRow>()];
        }

        var stored = findings.Count > 0 ? await Threads.Run(() => archive.RetryUntilWritable(Store, cancel)) : [];
        return report.Problem is { } problem
            ? throw new RefusalException(
                StatusCode.Aborted,
                $"The analyst failed ({PlainText.Line(problem.TrimEnd('.'))}). What it had found is kept, so mend that and study again."
            )
            : (stored, report.Seconds);
    }

    /// <summary>The lines are filed under "study", unless a tournament has that name.</summary>
    private int Collection()
    {
        var names = Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? "study" : $"study-{number}");
        return collections.GetOrCreate(names.First(name => !store.Tournaments.Any(known => known.Name == name && known.Config is not null))).Id;
    }
}
