namespace RetrievalGoArena.Engines.Playing;

/// <summary>An engine's move, with whatever it says about it.</summary>
/// <param name="Point">Null to resign.</param>
public sealed record Reply(int? Point)
{
    /// <summary>The mover's chance of winning, from 0 to 1.</summary>
    public double? WinRate { get; init; }

    public int? Visits { get; init; }

    public IReadOnlyList<int>? BestLine { get; init; }

    public MoveInsight? Insight { get; init; }
}

/// <summary>Why the retrieval agent chose a move. Each array has an entry a point and then one for the pass.</summary>
/// <param name="Values">What the search made of each visited move, from -1 to 1.</param>
public sealed record MoveInsight(
    IReadOnlyList<UsedNeighbour> Neighbours,
    float[] NetworkPrior,
    float[] MemoryPrior,
    int[] Visits,
    float[]? Values = null
);

/// <summary>A remembered position that a move drew on.</summary>
/// <param name="Game">The stored game's id. Starter games count down from -1.</param>
/// <param name="MoveIndex">How many of that game's moves lead to the position.</param>
/// <param name="Symmetry">Turns that game to match the position in play.</param>
public sealed record UsedNeighbour(int Game, int MoveIndex, int Symmetry, float Distance);
