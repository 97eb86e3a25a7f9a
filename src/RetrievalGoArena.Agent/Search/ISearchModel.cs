using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>How the search finds out where a line of moves leads and what that is worth. Each search thread has its own.</summary>
public interface ISearchModel : IDisposable
{
    void Evaluate(Board root, ReadOnlySpan<Leaf> leaves);
}

/// <summary>Judges positions that the rules have worked out.</summary>
public interface IEvaluator : IDisposable
{
    /// <summary>Fills in each leaf's prior and value from its board.</summary>
    void Evaluate(ReadOnlySpan<Leaf> leaves);

    /// <summary>The value of a game that two passes have ended.</summary>
    float EvaluateEnd(Board board);
}

/// <summary>The exact rules as the search's model.</summary>
/// <param name="refine">Changes a judgement, as the memory does.</param>
public sealed class RulesModel(IEvaluator evaluator, Action<Leaf>? refine = null) : ISearchModel
{
    private readonly List<Leaf> _open = [];

    public static void Replay(Board root, Leaf leaf)
    {
        leaf.Board.CopyFrom(root);
        foreach (int point in leaf.Points)
            leaf.Board.Play(point);
        leaf.IsEnd = leaf.Board.Passes >= 2;
    }

    public void Evaluate(Board root, ReadOnlySpan<Leaf> leaves)
    {
        _open.Clear();
        foreach (var leaf in leaves)
        {
            Replay(root, leaf);
            if (leaf.IsEnd)
                leaf.Value = evaluator.EvaluateEnd(leaf.Board);
            else
                _open.Add(leaf);
        }

        evaluator.Evaluate(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_open));
        if (refine is not null)
            _open.ForEach(refine);
    }

    public void Dispose() => evaluator.Dispose();
}
