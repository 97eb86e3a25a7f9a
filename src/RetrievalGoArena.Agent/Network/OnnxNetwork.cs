using System.IO.Hashing;
using System.Runtime.InteropServices;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Runs one of our own models.</summary>
/// <param name="withState">Whether outputs carry the state for the learned transitions.</param>
/// <param name="shared">Outputs by their exact input, so that sharing them saves time and changes no move.</param>
public sealed class OnnxNetwork(OnnxModel model, RulesAndKomi rulesAndKomi, int batch = 1, bool withState = false, NetworkOutputCache? shared = null)
    : INetwork
{
    private readonly List<(int Position, ulong Key)> _rows = [];
    private readonly ModelRunner _plain = new(model, withState ? TensorNames.PlainWithState : TensorNames.Plain, batch);
    private ModelRunner? _recalled;

    public bool HasTower => model.Neighbours > 0;

    public void Evaluate(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<NetworkOutput> outputs)
    {
        _rows.Clear();
        for (int index = 0; index < positions.Length; index++)
        {
            var input = _plain.Input(TensorNames.Features, _rows.Count);
            Features.Write(positions[index].Board, rulesAndKomi.Komi, positions[index].Symmetry, history: true, input, model.Planes);
            ulong key = shared is null ? 0 : XxHash3.HashToUInt64(MemoryMarshal.AsBytes(input), positions[index].Symmetry);
            if (shared?.Find(key) is { } known)
                outputs[index] = known;
            else
                _rows.Add((index, key));
        }

        if (_rows.Count > 0)
            _plain.Run(_rows.Count);
        for (int row = 0; row < _rows.Count; row++)
        {
            var (index, key) = _rows[row];
            outputs[index] = NetworkOutput.Read(_plain, row, positions[index].Board.Grid, positions[index].Symmetry, withState);
            shared?.Keep(key, outputs[index]);
        }
    }

    /// <summary>Evaluates a position in the light of one neighbour or more.</summary>
    public NetworkOutput Evaluate(Board board, int symmetry, IReadOnlyList<Neighbour> neighbours)
    {
        if (_recalled is null || _recalled.MostRows < neighbours.Count)
        {
            _recalled?.Dispose();
            _recalled = new ModelRunner(model, TensorNames.Recalled, Math.Max(model.Neighbours, neighbours.Count));
        }

        Features.Write(board, rulesAndKomi.Komi, symmetry, history: true, _recalled.Input(TensorNames.Features), model.Planes);
        foreach (var (row, neighbour) in neighbours.Index())
            NeighbourFeatures.Write(neighbour, board, rulesAndKomi, symmetry, _recalled.Input(TensorNames.Neighbours, row));
        _recalled.Run(1, neighbours.Count);
        return NetworkOutput.Read(_recalled, 0, board.Grid, symmetry, withState);
    }

    public void Dispose()
    {
        _plain.Dispose();
        _recalled?.Dispose();
    }
}
