using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>What is known of a move before it is searched.</summary>
/// <param name="Value">For the player of the move.</param>
/// <param name="Evidence">How far to trust it, counted in games: see <see cref="Node.Correct"/>.</param>
public readonly record struct ValuePrior(float Value, float Evidence);

/// <summary>A position that the search wants evaluated, and the evaluation. Values run from -1 to 1 for the player to move.</summary>
public sealed class Leaf(int size)
{
    /// <summary>Where its search began.</summary>
    public Board? Root { get; init; }

    /// <summary>The moves that lead here from the root.</summary>
    public List<int> Points { get; } = [];

    /// <summary>The position. A learned model leaves it alone.</summary>
    public Board Board { get; } = new(size);

    /// <summary>A learned model's state before the last move, and after it.</summary>
    public float[]? ParentState { get; set; }

    public float[]? State { get; set; }

    /// <summary>A probability for each point and then the pass. The search never tries a move whose probability is zero.</summary>
    public float[] Prior { get; } = new float[(size * size) + 1];

    public float Value { get; set; }

    /// <summary>The expected lead on the board, before komi, where the model gives one.</summary>
    public float BoardLead { get; set; }

    /// <summary>Each point's expected owner, where the model gives it. The array is shared, and must not be changed.</summary>
    public float[]? Ownership { get; set; }

    /// <summary>What a learned model says that the last move earns its player.</summary>
    public float Reward { get; set; }

    /// <summary>The rewards of the moves before it, for that same player.</summary>
    public float Gathered { get; set; }

    /// <summary>Whether the game is over here.</summary>
    public bool IsEnd { get; set; }

    /// <summary>One for each entry of the prior, where the memory knows the position.</summary>
    public ValuePrior[]? ValuePriors { get; set; }

    internal List<int> Path { get; } = [];
}
