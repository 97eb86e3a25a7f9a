using System.Diagnostics;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>The search ends at whichever limit comes first. Visits kept from the last move count.</summary>
public readonly record struct Budget(int Visits = int.MaxValue, double Seconds = double.PositiveInfinity);

/// <summary>The one search loop. Its model of the game and its rule for choosing among moves are arguments.</summary>
/// <param name="models">One for each thread.</param>
/// <param name="batch">How many leaves a thread has evaluated at once.</param>
public sealed class TreeSearch(IReadOnlyList<ISearchModel> models, SelectionRule select, int batch = 1) : IDisposable
{
    private const int LongestLine = 12;

    private readonly Tree _tree = new();
    private readonly IReadOnlyList<ISearchModel> _models = models;
    private Board? _root;
    private float _lowest;
    private float _highest;

    public int Visits => _tree.Root.Visits;

    /// <summary>Runs searches that have one model, which then evaluates all their leaves in one batch.</summary>
    public static void RunTogether(IReadOnlyList<TreeSearch> searches, int visits, CancellationToken cancel) =>
        Simulate(searches, searches[0]._models[0], search => search.Visits >= visits || cancel.IsCancellationRequested);

    /// <summary>Moves the root to an evaluated position, keeping what is known about it. A learned model's states are not kept.</summary>
    public void SetRoot(Leaf root)
    {
        if (root.State is null && Leads(_root, root.Board))
            _tree.Descend(root.Board.Played[_root!.MoveCount..]);
        else
            _tree.Clear();
        _root = root.Board.Clone();
        _lowest = float.PositiveInfinity;
        _highest = float.NegativeInfinity;
        _tree.Expand(0, root);

        // The root's own evaluation may have changed, so its sums start again from that and from its children's.
        ref var top = ref _tree.Root;
        top = new Node(top.Point, top.Prior)
        {
            FirstChild = top.FirstChild,
            ChildCount = top.ChildCount,
            Visits = 1,
            ValueSum = -root.Value,
            SquareSum = root.Value * root.Value,
            LeadSum = -root.BoardLead,
        };
        foreach (ref var child in _tree.ChildrenOf(top))
        {
            top.Visits += child.Visits;
            top.ValueSum -= child.ValueSum;
            top.SquareSum += child.SquareSum;
            top.LeadSum -= child.LeadSum;
        }
    }

    /// <summary>Makes the next root start from nothing.</summary>
    public void Forget() => _root = null;

    /// <summary>Searches until the budget is spent or the call is cancelled. Returns whether more could be searched.</summary>
    public bool Run(Budget budget, CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        bool IsSpent(TreeSearch search) =>
            search.Visits >= budget.Visits
            || cancel.IsCancellationRequested
            || Stopwatch.GetElapsedTime(started).TotalSeconds >= budget.Seconds;
        Task[] helpers =
        [
            .. _models
                .Skip(1)
                .Select(model =>
                    Task.Factory.StartNew(
                        () => Simulate([this], model, IsSpent),
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                ),
        ];
        try
        {
            Simulate([this], _models[0], IsSpent);
        }
        finally
        {
            Task.WhenAll(helpers).GetAwaiter().GetResult();
        }

        return !_tree.IsFull && Visits < budget.Visits;
    }

    /// <summary>The root's moves, most searched first. An unvisited one has the root's value.</summary>
    public List<Candidate> Candidates()
    {
        var children = _tree.ChildrenOf(_tree.Root).ToArray();
        return [.. children.OrderByDescending(child => child.Visits).ThenByDescending(ValueOf).Select(Describe)];
    }

    public void Dispose()
    {
        foreach (var model in _models)
            model.Dispose();
    }

    private static bool Leads(Board? from, Board to)
    {
        if (from is null || !to.Played.StartsWith(from.Played))
            return false;
        var replayed = from.Clone();
        foreach (int point in to.Played[from.MoveCount..])
            if (replayed.TryPlay(new Move(replayed.ToPlay, point)) != Legality.Legal)
                return false;
        return (replayed.Hash, replayed.ToPlay, replayed.Passes) == (to.Hash, to.ToPlay, to.Passes);
    }

    /// <summary>Threads share a tree under a lock, and evaluate outside it.</summary>
    private static void Simulate(IReadOnlyList<TreeSearch> searches, ISearchModel model, Func<TreeSearch, bool> isSpent)
    {
        Leaf[][] leaves = [.. searches.Select(search => search.NewLeaves())];
        var counts = new int[searches.Count];
        var asked = new List<Leaf>();
        while (true)
        {
            asked.Clear();
            for (int index = 0; index < searches.Count; index++)
            {
                counts[index] = searches[index].Exchange(leaves[index], counts[index], isSpent);
                asked.AddRange(leaves[index].AsSpan(0, counts[index]));
            }

            if (asked.Count == 0)
                return;
            model.Evaluate(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(asked));
        }
    }

    private Leaf[] NewLeaves() => [.. Enumerable.Range(0, batch).Select(_ => new Leaf(_root!.Grid.Size) { Root = _root })];

    /// <summary>Takes in the leaves that have been evaluated, and returns how many it wants evaluated next.</summary>
    private int Exchange(Leaf[] leaves, int evaluated, Func<TreeSearch, bool> isSpent)
    {
        lock (_tree)
        {
            foreach (var leaf in leaves.AsSpan(0, evaluated))
                Absorb(leaf);

            // A batch as large as the tree would mostly ask about the same few leaves.
            int count = 0;
            while (count < Math.Min(batch, 1 + (Visits / 4)) && !_tree.IsFull && !isSpent(this))
                Select(leaves[count++]);
            return count;
        }
    }

    /// <summary>Walks to a leaf. The visit counts as a loss until its value is in, which sends the next walk elsewhere.</summary>
    private void Select(Leaf leaf)
    {
        leaf.Points.Clear();
        leaf.Path.Clear();
        leaf.Path.Add(0);
        leaf.State = null;
        leaf.ValuePriors = null;
        leaf.Ownership = null;
        leaf.Gathered = 0;
        while (_tree[leaf.Path[^1]] is { ChildCount: > 0 } node)
        {
            leaf.Gathered = -(leaf.Gathered + node.Reward);
            leaf.Path.Add(
                node.FirstChild + select(node, _tree.ChildrenOf(node), new TreeView(leaf.Path.Count == 1, _lowest, _highest))
            );
            leaf.Points.Add(_tree[leaf.Path[^1]].Point);
        }

        leaf.ParentState = _tree.StateOf(leaf.Path[^2]);
        foreach (int index in leaf.Path)
        {
            _tree[index].Visits++;
            _tree[index].ValueSum--;
        }
    }

    private float ValueOf(Node child) => child.Visits > 0 ? child.Value : -_tree.Root.Value;

    private Candidate Describe(Node child) =>
        new(Line(child), child.Visits, (ValueOf(child) + 1) / 2.0, child.Prior)
        {
            WinRateError = child.Visits > 0 ? child.StandardError() / 2 : 1,
            BoardLead = child.Visits > 0 ? child.LeadSum / child.Visits : null,
        };

    /// <summary>Expands an evaluated leaf, and adds its value to every node on its path in place of the virtual loss.</summary>
    private void Absorb(Leaf leaf)
    {
        int last = leaf.Path[^1];
        if (!leaf.IsEnd && _tree[last].ChildCount == 0)
            _tree.Expand(last, leaf);
        _tree[last].Reward = leaf.Reward;
        float value = leaf.Value;
        float lead = leaf.BoardLead;
        for (int depth = leaf.Path.Count - 1; depth >= 0; depth--)
        {
            ref var node = ref _tree[leaf.Path[depth]];
            bool isLeaf = depth == leaf.Path.Count - 1;
            value = node.Reward + (leaf.IsEnd && isLeaf ? -value : node.Correct(-value));
            lead = -lead;
            node.ValueSum += 1 + value;
            node.SquareSum += value * value;
            node.LeadSum += lead;
            if (depth == 0)
                break;
            _lowest = Math.Min(_lowest, node.Value);
            _highest = Math.Max(_highest, node.Value);
        }
    }

    private List<int> Line(Node node)
    {
        List<int> line = [node.Point];
        while (line.Count < LongestLine && node is { Visits: > 1, ChildCount: > 0 })
        {
            var children = _tree.ChildrenOf(node);
            node = children[0];
            foreach (var child in children)
                node = child.Visits > node.Visits ? child : node;
            line.Add(node.Point);
        }

        return line;
    }
}
