namespace RetrievalGoArena.Agent.Network;

/// <summary>The names of a model's inputs and outputs. They are part of the model format.</summary>
public static class TensorNames
{
    public const string Features = "features";

    /// <summary>One position's neighbours. It also names the length of that input, as <see cref="Batch"/> does the others'.</summary>
    public const string Neighbours = "neighbours";
    public const string Batch = "batch";

    /// <summary>The learned transition's inputs.</summary>
    public const string Before = "before";
    public const string Move = "move";

    /// <summary>A transition may also give, before its tanh, what the move earns its player, or else all rewards since the root.</summary>
    public const string Reward = "next.reward";
    public const string Prefix = "next.prefix";

    /// <summary>Logits for each point and then the pass; the result for the player to move; and each point's owner. The last two come before their tanh.</summary>
    public static string[] Plain { get; } = ["policy", "value", "ownership"];

    /// <summary>The same, and the state that the learned transitions start from.</summary>
    public static string[] PlainWithState { get; } = [.. Plain, "state"];

    /// <summary>The same again, for one position in the light of its neighbours.</summary>
    public static string[] Recalled { get; } = [.. PlainWithState.Select(name => $"recalled.{name}")];

    /// <summary>After one learned transition.</summary>
    public static string[] Next { get; } = [.. PlainWithState.Select(name => $"next.{name}")];

    /// <summary>Before its logistic function, how far the plain network expects its value to be off. Only training uses it.</summary>
    public const string ValueError = "value_error";

    public static string[] Key { get; } = ["key"];
}
