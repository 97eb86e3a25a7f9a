using System.Runtime.InteropServices;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>The search tree as one flat array. The root is node 0, and a node's children lie side by side.</summary>
internal sealed class Tree
{
    /// <summary>About 450 MB. A search stops here.</summary>
    private const int MostNodes = 8_000_000;

    /// <summary>PUCT would try a move with a smaller prior only after millions of visits, so below the root it gets no node.</summary>
    private const float LeastPrior = 1e-4f;

    /// <summary>A learned model's state at each expanded node. Such a tree is never descended into.</summary>
    private readonly Dictionary<int, float[]> _states = [];
    private List<Node> _nodes = [new Node(Move.Pass, 1)];
    private List<Node> _spare = [];

    public bool IsFull => _nodes.Count + (_states.Count == 0 ? 0 : (long)_states.Count * _states[0].Length / 8) >= MostNodes;

    public ref Node Root => ref this[0];

    public ref Node this[int index] => ref CollectionsMarshal.AsSpan(_nodes)[index];

    public Span<Node> ChildrenOf(in Node node) => CollectionsMarshal.AsSpan(_nodes).Slice(node.FirstChild, node.ChildCount);

    public float[]? StateOf(int index) => _states.GetValueOrDefault(index);

    public void Clear()
    {
        _states.Clear();
        _nodes.Clear();
        _nodes.Add(new Node(Move.Pass, 1));
    }

    /// <summary>Gives a node a child for each move that may be tried. Children that it had already keep their statistics.</summary>
    public void Expand(int index, Leaf evaluated)
    {
        var before = this[index];
        var prior = evaluated.Prior;
        if (evaluated.State is { } state)
            _states[index] = state;

        // Sorting numbers is far quicker than sorting nodes. The bits of a positive float rise with its value.
        Span<long> order = stackalloc long[prior.Length];
        int count = 0;
        float least = index == 0 ? 0 : LeastPrior;
        for (int slot = 0; slot < prior.Length; slot++)
            if (prior[slot] > (slot == prior.Length - 1 ? 0 : least))
                order[count++] = (-(long)BitConverter.SingleToInt32Bits(prior[slot]) << 32) + slot;
        order[..count].Sort();

        int first = _nodes.Count;
        CollectionsMarshal.SetCount(_nodes, first + count);
        var children = CollectionsMarshal.AsSpan(_nodes)[first..];
        children.Clear();
        for (int rank = 0; rank < count; rank++)
        {
            int slot = (int)order[rank];
            int point = slot == prior.Length - 1 ? Move.Pass : slot;
            ref var child = ref children[rank];
            if (before.ChildCount > 0)
                child = Child(before, point) ?? default;
            child.Point = point;
            child.Prior = prior[slot];
            child.ValuePrior = evaluated.ValuePriors?[slot] ?? default;
        }

        this[index] = before with { FirstChild = first, ChildCount = count };
    }

    /// <summary>Makes the position after these moves the root, and drops the rest.</summary>
    public void Descend(ReadOnlySpan<short> points)
    {
        var root = Root;
        foreach (int point in points)
            root = Child(root, point) ?? new Node(point, 1);
        _spare.Clear();
        _spare.Add(root);
        for (int index = 0; index < _spare.Count; index++)
        {
            var node = _spare[index];
            _spare[index] = node with { FirstChild = _spare.Count };
            _spare.AddRange(ChildrenOf(node));
        }

        (_nodes, _spare) = (_spare, _nodes);
    }

    private Node? Child(in Node parent, int point)
    {
        foreach (ref var child in ChildrenOf(parent))
            if (child.Point == point)
                return child;
        return null;
    }
}
