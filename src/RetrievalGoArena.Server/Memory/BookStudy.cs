using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Extends the book, in rounds. What to search next follows from the stored lines.</summary>
internal sealed class BookStudy(StudyPlan plan, MemoryView view, StudyJobs jobs, MemoryGameReader gameReader)
{
    /// <summary>A job's findings are stored when it ends, so this is about the most work that a crash can cost.</summary>
    private const double SecondsInJob = 4;
    private const int MostPositionsInJob = 256;

    /// <summary>
    /// A round adds one move to each line, so a line that has just become the best needs many more. No round therefore takes more
    /// than this share of the positions or the time that is left, beyond one position for each job.
    /// </summary>
    private const double RoundShare = 0.125;

    private readonly HashSet<ulong> _searched = [];
    private int _positionsInJob = 1;

    /// <summary>The memory, with the lines that have been found since it was set.</summary>
    public MemoryView View { get; set; } = view;

    /// <returns>Null if nothing is left to search.</returns>
    public async Task<StudyRound?> RunRoundAsync(int positionsLeft, double secondsLeft, CancellationToken cancel)
    {
        int wanted = (int)Math.Clamp(RoundShare * positionsLeft, plan.Jobs, plan.Jobs * _positionsInJob);
        int count = Math.Min(wanted, positionsLeft);
        var planner = new StudyPlanner(View, new RulesAndKomi(plan.Komi), plan.Visits);
        var lines = await Task.Run(() => planner.Choose(count, _searched, cancel), cancel);
        if (lines.Count == 0)
            return null;
        var shares = lines.Index().GroupBy(line => line.Index % plan.Jobs, line => line.Item);
        var done = await Task.WhenAll(shares.Select(share => jobs.SearchAsync(plan, [.. share], secondsLeft, cancel)));
        var found = gameReader.Read([.. done.SelectMany(job => job.Lines)]);
        if (found.Count == 0)
            return new StudyRound(Positions: 0, LongestLine: 0);

        double jobSeconds = Math.Min(plan.Analyst.IsBuiltIn() ? SecondsInJob : StudyJobs.SecondsInOutsideJob, RoundShare * secondsLeft);
        _positionsInJob = (int)Math.Clamp(jobSeconds * found.Count / done.Sum(job => job.Seconds), 1, MostPositionsInJob);
        _searched.UnionWith(found.Select(line => Orientation.Of(line.BoardAfter(plan.Size, line.MoveCount - 1)).Hash));
        View = View with { Segments = [.. View.Segments, Segment.OfGames("", plan.Size, found)] };
        return new StudyRound(found.Count, found.Max(line => line.MoveCount - 1));
    }
}
