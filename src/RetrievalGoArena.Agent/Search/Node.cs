namespace RetrievalGoArena.Agent.Search;

/// <summary>A move in the tree, with the position that it leads to. Its sums are for the player who made the move.</summary>
public record struct Node(int Point, float Prior)
{
    public int Visits { get; set; }

    /// <summary>The sum of the values found below.</summary>
    public float ValueSum { get; set; }

    /// <summary>The sum of their squares.</summary>
    public float SquareSum { get; set; }

    /// <summary>The sum of the leads on the board found below, before komi.</summary>
    public float LeadSum { get; set; }

    public int FirstChild { get; set; }

    /// <summary>Zero for a leaf.</summary>
    public int ChildCount { get; set; }

    public ValuePrior ValuePrior { get; set; }

    /// <summary>What the move itself earns. It is part of each value in the sum.</summary>
    public float Reward { get; set; }

    public readonly float Value => ValueSum / Visits;

    /// <summary>The variance of the values found below.</summary>
    public readonly float Variance => Math.Max(0, (SquareSum / Visits) - (Value * Value));

    /// <summary>How many games' results tell as much about a move as a search of this many visits.</summary>
    public static float Worth(int visits) => visits == 0 ? 0 : 8 + (2 * MathF.Sqrt(visits));

    /// <summary>Pulls a value found below towards the value prior, in proportion to its evidence. Enough visits overrule any.</summary>
    public readonly float Correct(float value) =>
        ValuePrior.Evidence > 0
            ? float.Lerp(value, ValuePrior.Value, ValuePrior.Evidence / (ValuePrior.Evidence + Worth(Visits)))
            : value;

    /// <summary>The standard error of its value. One imagined visit of the largest variance keeps a few alike from seeming certain.</summary>
    public readonly float StandardError() => MathF.Sqrt((Variance + (1f / (Visits * Visits))) / Visits);
}
