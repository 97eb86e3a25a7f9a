namespace RetrievalGoArena.Agent.Search;

/// <summary>Chooses which child of a node to walk into. Children come in order of falling prior.</summary>
public delegate int SelectionRule(in Node parent, ReadOnlySpan<Node> children);

public static class Selection
{
    private const float FirstPlayReduction = 0.25f;
    private const float UctExploration = 0.7f;

    /// <summary>Q + c P sqrt(N) / (1 + n). An untried move is taken to be a little worse than its parent, the more so as the good ones are used up.</summary>
    public static SelectionRule Puct(float exploration) => (in parent, children) => Puct(parent, children, exploration);

    private static int Puct(in Node parent, ReadOnlySpan<Node> children, float exploration)
    {
        float tried = 0,
            scale = exploration * MathF.Sqrt(parent.Visits);
        foreach (ref readonly var child in children)
            tried += child.Visits > 0 ? child.Prior : 0;
        float untried = -parent.Value - (FirstPlayReduction * MathF.Sqrt(tried));
        (float Score, int Index) best = (float.NegativeInfinity, 0);
        for (int index = 0; index < children.Length; index++)
        {
            ref readonly var child = ref children[index];
            float score = (child.Visits > 0 ? child.Value : untried) + (scale * child.Prior / (1 + child.Visits));
            if (score > best.Score)
                best = (score, index);
        }

        return best.Index;
    }

    /// <summary>UCB1: every move once, then Q + c sqrt(ln N / n).</summary>
    public static int Uct(in Node parent, ReadOnlySpan<Node> children)
    {
        float logVisits = MathF.Log(parent.Visits);
        (float Score, int Index) best = (float.NegativeInfinity, 0);
        for (int index = 0; index < children.Length; index++)
        {
            if (children[index].Visits == 0)
                return index;
            float score = children[index].Value + (UctExploration * MathF.Sqrt(logVisits / children[index].Visits));
            if (score > best.Score)
                best = (score, index);
        }

        return best.Index;
    }
}
