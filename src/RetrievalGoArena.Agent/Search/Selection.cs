namespace RetrievalGoArena.Agent.Search;

/// <summary>What a selection rule may know of the tree beyond one node.</summary>
/// <param name="Lowest">The least mean value that a move has had in this search, as <paramref name="Highest"/> is the greatest.</param>
public readonly record struct TreeView(bool IsAtRoot, float Lowest, float Highest);

/// <summary>Chooses which child of a node to walk into. Children come in order of falling prior.</summary>
public delegate int SelectionRule(in Node parent, ReadOnlySpan<Node> children, TreeView tree);

/// <summary>Gives PUCT's constant at a node.</summary>
public delegate float Exploration(in Node parent, ReadOnlySpan<Node> children);

public static class Selection
{
    private const float UctExploration = 0.7f;
    private const float GrowthVisits = 19_652;

    /// <summary>c(s) = c + ln((1 + N + b) / b), which is c until the visits run into thousands.</summary>
    public static Exploration Growing(float constant) =>
        (in parent, _) => constant + MathF.Log((1 + parent.Visits + GrowthVisits) / GrowthVisits);

    /// <summary>c(s) (1 + κ H / ln |A|): wider where the prior is unsure.</summary>
    public static Exploration ScaledByEntropy(Exploration plain, float share) =>
        (in parent, children) =>
        {
            float entropy = 0;
            foreach (ref readonly var child in children)
                entropy -= child.Prior * MathF.Log(child.Prior);
            return plain(parent, children) * (1 + (share * entropy / MathF.Log(Math.Max(2, children.Length))));
        };

    /// <summary>Q + c P sqrt(N) / (1 + n). An untried move is taken to be a little worse than its parent, the more so as the good ones are used up.</summary>
    /// <param name="firstPlayReduction">How much worse it is once all of the prior is used up.</param>
    public static SelectionRule Puct(Exploration exploration, float firstPlayReduction) =>
        (in parent, children, _) => Puct(parent, children, exploration(parent, children), firstPlayReduction, stretch: 1);

    /// <summary>PUCT with the tree's values stretched from their least to their greatest over -1 to 1.</summary>
    public static SelectionRule NormalisedPuct(Exploration exploration, float firstPlayReduction) =>
        (in parent, children, tree) =>
            Puct(
                parent,
                children,
                exploration(parent, children),
                firstPlayReduction,
                tree.Highest - tree.Lowest is var range and > 1e-6f ? 2 / range : 1
            );

    /// <summary>Gives each of the root's moves one visit before the rule takes over.</summary>
    public static SelectionRule TryingEveryRootMove(SelectionRule rule) =>
        (in parent, children, tree) =>
            tree.IsAtRoot && FirstUntried(children) is var untried and >= 0 ? untried : rule(parent, children, tree);

    /// <summary>UCB1: every move once, then Q + c sqrt(ln N / n).</summary>
    public static SelectionRule Uct { get; } =
        (in parent, children, _) => FirstUntried(children) is var untried and >= 0 ? untried : Ucb(parent, children);

    private static int FirstUntried(ReadOnlySpan<Node> children)
    {
        for (int index = 0; index < children.Length; index++)
            if (children[index].Visits == 0)
                return index;
        return -1;
    }

    private static int Puct(in Node parent, ReadOnlySpan<Node> children, float exploration, float firstPlayReduction, float stretch)
    {
        float scale = exploration * MathF.Sqrt(parent.Visits);
        float tried = 0;
        int unseenVisits = parent.Visits - 1;
        int count = 0;
        for (; count < children.Length && unseenVisits > 0; count++)
        {
            unseenVisits -= children[count].Visits;
            tried += children[count].Visits > 0 ? children[count].Prior : 0;
        }

        // The rest are untried, so none can beat the first of them.
        children = children[..Math.Min(children.Length, count + 1)];
        float untried = (stretch * (parent.Reward - parent.Value)) - (firstPlayReduction * MathF.Sqrt(tried));
        (float Score, int Index) best = (float.NegativeInfinity, 0);
        for (int index = 0; index < children.Length; index++)
        {
            ref readonly var child = ref children[index];
            float score = (child.Visits > 0 ? stretch * child.Value : untried) + (scale * child.Prior / (1 + child.Visits));
            if (score > best.Score)
                best = (score, index);
        }

        return best.Index;
    }

    private static int Ucb(in Node parent, ReadOnlySpan<Node> children)
    {
        float logVisits = MathF.Log(parent.Visits);
        (float Score, int Index) best = (float.NegativeInfinity, 0);
        for (int index = 0; index < children.Length; index++)
        {
            float score = children[index].Value + (UctExploration * MathF.Sqrt(logVisits / children[index].Visits));
            if (score > best.Score)
                best = (score, index);
        }

        return best.Index;
    }
}
