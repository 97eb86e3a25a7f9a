using System.Diagnostics;
using System.Diagnostics.Metrics;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>Changes the root's prior by what the memory holds.</summary>
public static class MemoryPrior
{
    public const int Neighbours = 10;

    /// <summary>The neighbours' share of the prior, β.</summary>
    private const float Share = 0.1f;

    /// <summary>How sharply the nearer neighbours are preferred, λ.</summary>
    private const float Sharpness = 8;

    /// <summary>A neighbour further away than this says nothing about the position.</summary>
    private const float Furthest = 0.25f;

    private const float ResultWeight = 3;
    private const int MostMatches = 2000;

    private static readonly Histogram<double> LookupSeconds = new Meter("RetrievalGoArena").CreateHistogram<double>("lookup");

    /// <summary>Returns the neighbours that took part.</summary>
    public static IReadOnlyList<Neighbour> Apply(MemoryView memory, Board board, double komi, Span<float> prior)
    {
        long started = Stopwatch.GetTimestamp();
        var neighbours = memory
            .Nearest(board, Neighbours)
            .Where(neighbour => neighbour.Distance <= Furthest && board.IsLegal(neighbour.NextPoint(board.Grid)))
            .ToList();
        Blend(neighbours, board.Grid, prior);
        WeighByResults(memory.Matches(board).Take(MostMatches).Where(match => match.Game.Komi == (float)komi), board.Grid, prior);
        LookupSeconds.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
        return neighbours;
    }

    /// <summary>P' = (1 - β) P + β Σ w [move], where w is the softmax of λ times the cosine similarity.</summary>
    public static void Blend(IReadOnlyList<Neighbour> neighbours, Grid grid, Span<float> prior)
    {
        if (neighbours.Count == 0)
            return;
        float total = neighbours.Sum(neighbour => MathF.Exp(-Sharpness * neighbour.Distance));
        foreach (ref float chance in prior)
            chance *= 1 - Share;
        foreach (var neighbour in neighbours)
            prior[Slot(neighbour, grid)] += Share * MathF.Exp(-Sharpness * neighbour.Distance) / total;
    }

    /// <summary>Multiplies each move's prior by exp(3 (wins - losses) / (games + 2)) over the games that reached this very position.</summary>
    public static void WeighByResults(IEnumerable<Neighbour> matches, Grid grid, Span<float> prior)
    {
        foreach (var move in matches.Where(match => match.Outcome is not null).GroupBy(match => Slot(match, grid)))
            prior[move.Key] *= MathF.Exp(ResultWeight * move.Sum(match => match.Outcome!.Value) / (move.Count() + 2));
        float sum = 0;
        foreach (float chance in prior)
            sum += chance;
        foreach (ref float chance in prior)
            chance /= sum;
    }

    private static int Slot(Neighbour neighbour, Grid grid) =>
        neighbour.NextPoint(grid) is var point and not Move.Pass ? point : grid.Area;
}
