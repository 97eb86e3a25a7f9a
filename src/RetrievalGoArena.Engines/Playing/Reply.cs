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
)
{
    /// <summary>What the memory knew of this very position. Null in games from before it was kept.</summary>
    public IReadOnlyList<KnownMove>? Known { get; init; }

    /// <summary>The shapes of the likeliest moves, with the largest change to the prior first.</summary>
    public IReadOnlyList<UsedShape>? Shapes { get; init; }
}

/// <summary>What the memory knows of one move in one position. Values run from -1 to 1 for its player.</summary>
/// <param name="Games">How many remembered games played it.</param>
/// <param name="GamesValue">How it turned out in those that had the same komi and rules.</param>
/// <param name="Visits">What study and reanalysis have spent on it and on the positions below it.</param>
/// <param name="Value">What they found, passed back by minimax.</param>
public sealed record KnownMove(int Point, int Games, float? GamesValue, int Visits, float? Value);

/// <summary>The largest remembered shape around a move.</summary>
/// <param name="Factor">What the move's prior was multiplied by, given this shape and the smaller ones inside it.</param>
/// <param name="Chosen">How often teachers played in the shape, where the network would have <paramref name="Expected"/> so many.</param>
public sealed record UsedShape(int Point, int Radius, float Factor, float Chosen, float Expected, IReadOnlyList<ShapeExample> Examples);

/// <summary>A stored game that had a shape, after so many of its moves.</summary>
public sealed record ShapeExample(int Game, int MoveIndex);

/// <summary>A remembered position that a move drew on.</summary>
/// <param name="Game">The stored game's id. Starter games count down from -1.</param>
/// <param name="MoveIndex">How many of that game's moves lead to the position.</param>
/// <param name="Symmetry">Turns that game to match the position in play.</param>
public sealed record UsedNeighbour(int Game, int MoveIndex, int Symmetry, float Distance);
