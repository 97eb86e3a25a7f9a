using System.Runtime.InteropServices;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Evaluates leaves with a network, each seen through one symmetry.</summary>
/// <param name="seed">With the position, it picks the symmetry.</param>
/// <param name="cache">For positions that the search reaches again by another order of moves.</param>
public sealed class NetworkEvaluator(INetwork network, Utility utility, int seed, NetworkOutputCache? cache = null) : IEvaluator
{
    private readonly List<Leaf> _asked = [];
    private readonly List<(Board, int)> _positions = [];
    private readonly List<NetworkOutput> _outputs = [];

    public void Evaluate(ReadOnlySpan<Leaf> leaves)
    {
        _asked.Clear();
        _positions.Clear();
        foreach (var leaf in leaves)
        {
            if (cache?.Find(leaf.Board.EvaluationHash) is { } known)
            {
                Fill(leaf, known);
                continue;
            }

            _asked.Add(leaf);
            _positions.Add((leaf.Board, (int)(Zobrist.Mix(leaf.Board.EvaluationHash + (ulong)seed) % Grid.Symmetries)));
        }

        if (_asked.Count == 0)
            return;
        CollectionsMarshal.SetCount(_outputs, _asked.Count);
        network.Evaluate(CollectionsMarshal.AsSpan(_positions), CollectionsMarshal.AsSpan(_outputs));
        for (int index = 0; index < _asked.Count; index++)
        {
            cache?.Keep(_asked[index].Board.EvaluationHash, _outputs[index]);
            Fill(_asked[index], _outputs[index]);
        }
    }

    public float EvaluateEnd(Board board) => utility.OfEnd(board);

    public void Dispose() => network.Dispose();

    private void Fill(Leaf leaf, NetworkOutput output)
    {
        output.WritePrior(leaf.Board, leaf.Prior);
        leaf.Value = utility.Of(output, leaf.Board.ToPlay, leaf.Board.Grid);
        leaf.BoardLead = output.BoardLead;
        leaf.Ownership = output.Ownership;
    }
}
