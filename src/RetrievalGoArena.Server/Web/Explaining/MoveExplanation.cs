using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Web.Rendering;

namespace RetrievalGoArena.Server.Web.Explaining;

/// <summary>Puts into words why the agent chose a move. Each sentence is made from numbers that the page shows below it.</summary>
internal sealed class MoveExplanation(MoveInsight insight, Grid grid, int point)
{
    /// <summary>A smaller change of the prior does not show in whole percent.</summary>
    private const double LeastShift = 0.005;

    /// <summary>A shape whose factor is nearer to 1 than this is not worth a sentence.</summary>
    private const double LeastFactor = 0.05;

    private readonly int _slot = grid.Slot(point);
    private readonly int _favourite = grid.PointOf(Array.IndexOf(insight.NetworkPrior, insight.NetworkPrior.Max()));
    private readonly IReadOnlyList<KnownMove> _known = insight.Known ?? [];
    private readonly IReadOnlyList<UsedShape> _shapes = insight.Shapes ?? [];

    public static string Chance(float value) => $"{(value + 1) / 2:0%}";

    public override string ToString() => string.Join(' ', [Network(), .. Memory(), .. Results(), Search()]);

    private string Network()
    {
        string prior = $"{insight.NetworkPrior[_slot]:0%}";
        return _favourite == point
            ? $"The network alone already preferred {grid.Name(point)}, at {prior}."
            : $"The network alone preferred {grid.Name(_favourite)}, and put {grid.Name(point)} at {prior}.";
    }

    private IEnumerable<string> Memory()
    {
        if (insight.Neighbours.Count + _known.Count + _shapes.Count == 0)
            return ["The memory held nothing that it could use here."];
        double shift = insight.MemoryPrior[_slot] - insight.NetworkPrior[_slot];
        if (Math.Abs(shift) < LeastShift)
            return ["The memory left that as it was."];

        var causes = Causes().ToLookup(cause => cause.Raises == shift > 0, cause => cause.Clause);
        var reasons = causes[true].DefaultIfEmpty(OtherCause());
        return
        [
            $"The memory {(shift > 0 ? "raised" : "lowered")} that to {insight.MemoryPrior[_slot]:0%}: {string.Join(", and ", reasons)}.",
            .. causes[false].Select(clause => $"Against that, {clause}."),
        ];
    }

    /// <summary>What is known to have pushed the move's prior, and which way.</summary>
    private IEnumerable<(bool Raises, string Clause)> Causes()
    {
        long analysed = _known.Sum(move => (long)move.Visits);
        if (analysed > 0)
        {
            double share = (double)_known.Where(move => move.Point == point).Sum(move => move.Visits) / analysed;
            string clause = $"earlier analysis of this very position gave it {share:0%} of {analysed:N0} visits";
            yield return (share > insight.NetworkPrior[_slot], clause);
        }

        foreach (var shape in _shapes.Where(shape => (shape.Point == point || shape.Point == _favourite) && Math.Abs(shape.Factor - 1) >= LeastFactor))
        {
            string clause = $"the shape at {grid.Name(shape.Point)} multiplied its prior by {shape.Factor:0.0#}";
            yield return (shape.Factor > 1 == (shape.Point == point), clause);
        }
    }

    /// <summary>What is left when neither an analysis nor the move's own shape explains the change.</summary>
    private string OtherCause()
    {
        string?[] sources =
        [
            insight.Neighbours.Count > 0 ? $"the {Wording.Count(insight.Neighbours.Count, "position")} that it recalled" : null,
            _shapes.Count > 0 ? "the shapes of other moves" : null,
        ];
        return $"that came from {string.Join(" or from ", sources.OfType<string>().DefaultIfEmpty("its analysis of the other moves"))}";
    }

    /// <summary>Results leave the prior alone. They are where the search's values start.</summary>
    private IEnumerable<string> Results()
    {
        foreach (var move in _known.Where(move => move.GamesValue is not null && (move.Point == point || move.Point == _favourite)))
            yield return $"Here, {grid.Name(move.Point)} had been played in {Wording.Count(move.Games, "game")} and scored {Chance(move.GamesValue!.Value)}.";
    }

    private string Search()
    {
        int visits = insight.Visits.Sum();
        if (visits == 0)
            return "The agent then played it without a search.";
        string share = $"The search then spent {(double)insight.Visits[_slot] / visits:0%} of its {visits:N0} visits on {grid.Name(point)}";
        return insight.Values is { } values && insight.Visits[_slot] > 0 ? $"{share}, and gave it {Chance(values[_slot])} to win." : $"{share}.";
    }
}
