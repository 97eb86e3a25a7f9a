using System.Runtime.InteropServices;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Judges leaves with a network, each seen through one symmetry chosen at random.</summary>
public sealed class NetworkEvaluator(INetwork network, Utility utility, Random random, VerdictCache? cache = null) : IEvaluator
{
    private readonly List<Leaf> _asked = [];
    private readonly List<(Board, int)> _positions = [];
    private readonly List<Verdict> _verdicts = [];

    public void Evaluate(ReadOnlySpan<Leaf> leaves)
    {
        _asked.Clear();
        _positions.Clear();
        foreach (var leaf in leaves)
        {
            if (cache?.Find(leaf.Board) is { } known)
            {
                Fill(leaf, known);
                continue;
            }

            _asked.Add(leaf);
            _positions.Add((leaf.Board, random.Next(Grid.Symmetries)));
        }

        if (_asked.Count == 0)
            return;
        CollectionsMarshal.SetCount(_verdicts, _asked.Count);
        network.Judge(CollectionsMarshal.AsSpan(_positions), CollectionsMarshal.AsSpan(_verdicts));
        for (int index = 0; index < _asked.Count; index++)
        {
            cache?.Keep(_asked[index].Board, _verdicts[index]);
            Fill(_asked[index], _verdicts[index]);
        }
    }

    public float EvaluateEnd(Board board) => utility.OfEnd(board);

    public void Dispose() => network.Dispose();

    private void Fill(Leaf leaf, Verdict verdict)
    {
        verdict.WritePrior(leaf.Board, leaf.Prior);
        leaf.Value = utility.Of(verdict, leaf.Board.ToPlay, leaf.Board.Grid);
    }
}

/// <summary>Recent verdicts, for positions that the search reaches again by another order of moves. Threads share it without a lock.</summary>
public sealed class VerdictCache(int size)
{
    private readonly Entry?[] _entries = new Entry?[size];

    public Verdict? Find(Board board) =>
        board.Glance is var key && _entries[key % (ulong)size] is { } entry && entry.Key == key ? entry.Verdict : null;

    public void Keep(Board board, Verdict verdict) => _entries[board.Glance % (ulong)size] = new Entry(board.Glance, verdict);

    private sealed record Entry(ulong Key, Verdict Verdict);
}
