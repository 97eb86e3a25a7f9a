using System.Diagnostics;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <param name="LongestLine">The most moves that lead to one of its positions.</param>
internal sealed record StudyRound(int Positions, int LongestLine);

/// <summary>
/// Grows the memory without a tournament. Its findings are stored as lines with their analysis, and are queued for the memory like
/// games, so there is no other state to resume from.
/// </summary>
internal sealed class Study(MemoryService memory, MemoryGameReader gameReader, LearningPipeline pipeline, StudyJobs jobs, TimedGames games)
    : IDisposable
{
    /// <summary>The policies of this many positions fit a worker's message.</summary>
    private const int MostPlayoutMovesInJob = 2000;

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

    private async Task<bool> StaysIdleAsync(CancellationToken cancel)
    {
        var game = games.AnyGameToken;
        await Task.Delay(Quiet, cancel);
        return !game.IsCancellationRequested;
    }

    private async Task<StudyResponse> StudyAsync(StudyPlan plan, Func<StudyResponse, Task> report, CancellationToken cancel)
    {
        var book = new BookStudy(plan, await LearnAsync(plan, cancel), jobs, gameReader);
        var clock = Stopwatch.StartNew();
        var published = clock.Elapsed;
        var progress = new StudyResponse { BookPositions = book.View.Book.Count };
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
            double secondsLeft = Math.Max(0, (plan.Duration - clock.Elapsed).TotalSeconds);
            var round = plan.PlaysOut
                ? await PlayOutAsync(plan, positionsLeft, secondsLeft, cancel)
                : await book.RunRoundAsync(positionsLeft, secondsLeft, cancel);
            if (round is null)
                break;
            if (round.Positions == 0)
            {
                // A game has taken the cores, here or on a worker, or else the time is up.
                progress.Waiting = clock.Elapsed < plan.Duration;
                continue;
            }

            progress.Positions += round.Positions;
            progress.BookPositions = book.View.Book.Count;
            progress.LongestLine = Math.Max(progress.LongestLine, round.LongestLine);
            progress.Seconds = clock.Elapsed.TotalSeconds;
            await report(progress);
            if (clock.Elapsed - published < BetweenVersions || games.AnyGameToken.IsCancellationRequested)
                continue;
            book.View = await LearnAsync(plan, cancel);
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

    private async Task<StudyRound> PlayOutAsync(StudyPlan plan, int positionsLeft, double secondsLeft, CancellationToken cancel)
    {
        int positions = Math.Min(positionsLeft, plan.Jobs * MostPlayoutMovesInJob);
        var shares = Enumerable.Range(0, positions).CountBy(position => position % plan.Jobs);
        var done = await Task.WhenAll(shares.Select(share => jobs.PlayOutAsync(plan, share.Value, secondsLeft, cancel)));
        var lengths = done.SelectMany(job => job.Lines).Select(line => (int)line.Moves).ToList();
        return new StudyRound(lengths.Sum(), lengths.DefaultIfEmpty(1).Max() - 1);
    }
}
