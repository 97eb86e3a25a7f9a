using System.Diagnostics;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>The search ends at whichever limit comes first. Visits kept from the last move count.</summary>
public readonly record struct Budget(int Visits = int.MaxValue, double Seconds = double.PositiveInfinity);

/// <summary>The one search loop. What judges leaves and what chooses among children are its arguments.</summary>
/// <param name="evaluators">One for each thread.</param>
public sealed class TreeSearch(IReadOnlyList<IEvaluator> evaluators, SelectionRule select) : IDisposable
{
    private const int LongestLine = 12;

    private readonly Tree _tree = new();
    private Board? _root;

    /// <summary>Moves the root to this position, keeping what is known about it, and gives it this prior and value.</summary>
    public void SetRoot(Board board, ReadOnlySpan<float> prior, float value)
    {
        if (Leads(_root, board))
            _tree.Descend(board.Played[_root!.MoveCount..]);
        else
            _tree.Clear();
        _root = board.Clone();
        _tree.Expand(0, prior);
        (_tree.Root.Visits, _tree.Root.ValueSum) = (1, -value);
        foreach (ref var child in _tree.ChildrenOf(_tree.Root))
            (_tree.Root.Visits, _tree.Root.ValueSum) = (_tree.Root.Visits + child.Visits, _tree.Root.ValueSum - child.ValueSum);
    }

    /// <summary>Searches until the budget is spent or the call is cancelled. Returns whether more could be searched.</summary>
    public bool Run(Budget budget, CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        bool IsSpent() =>
            _tree.Root.Visits >= budget.Visits
            || _tree.IsFull
            || cancel.IsCancellationRequested
            || Stopwatch.GetElapsedTime(started).TotalSeconds >= budget.Seconds;
        Task[] helpers =
        [
            .. evaluators
                .Skip(1)
                .Select(evaluator =>
                    Task.Factory.StartNew(
                        () => Simulate(evaluator, IsSpent),
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                ),
        ];
        Simulate(evaluators[0], IsSpent);
        Task.WaitAll(helpers, CancellationToken.None);
        return !_tree.IsFull && _tree.Root.Visits < budget.Visits;
    }

    /// <summary>The root's moves, most visited first. An unvisited one has the root's value.</summary>
    public List<Candidate> Candidates() =>
        [
            .. _tree
                .ChildrenOf(_tree.Root)
                .ToArray()
                .Select(child => new Candidate(
                    Line(child),
                    child.Visits,
                    ((child.Visits > 0 ? child.Value : -_tree.Root.Value) + 1) / 2.0,
                    child.Prior
                ))
                .OrderByDescending(candidate => candidate.Visits)
                .ThenByDescending(candidate => candidate.WinRate),
        ];

    public void Dispose()
    {
        foreach (var evaluator in evaluators)
            evaluator.Dispose();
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

    /// <summary>Threads share the tree under a lock and evaluate outside it. A visit counts as a loss until its value is in, which spreads them out.</summary>
    private void Simulate(IEvaluator evaluator, Func<bool> isSpent)
    {
        var board = _root!.Clone();
        float[] prior = new float[board.Grid.Area + 1];
        var path = new List<int>();
        while (true)
        {
            board.CopyFrom(_root);
            lock (_tree)
            {
                if (isSpent())
                    return;
                WalkToLeaf(board, path);
            }

            bool ended = board.Passes >= 2;
            float value = ended ? evaluator.EvaluateEnd(board) : evaluator.Evaluate(board, prior);
            lock (_tree)
            {
                if (!ended && _tree[path[^1]].ChildCount == 0)
                    _tree.Expand(path[^1], prior);
                for (int depth = path.Count - 1; depth >= 0; depth--)
                    _tree[path[depth]].ValueSum += 1 + (value = -value);
            }
        }
    }

    private void WalkToLeaf(Board board, List<int> path)
    {
        path.Clear();
        path.Add(0);
        while (_tree[path[^1]] is { ChildCount: > 0 } node)
        {
            path.Add(node.FirstChild + select(node, _tree.ChildrenOf(node)));
            board.Play(_tree[path[^1]].Point);
        }

        foreach (int index in path)
            (_tree[index].Visits, _tree[index].ValueSum) = (_tree[index].Visits + 1, _tree[index].ValueSum - 1);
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
