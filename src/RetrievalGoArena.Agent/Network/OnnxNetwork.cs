using System.IO.Hashing;
using System.Runtime.InteropServices;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Runs one of our own models.</summary>
/// <param name="withState">Whether verdicts carry the state for the learned transitions.</param>
/// <param name="shared">Verdicts by their exact input, so that sharing them saves time and changes no move.</param>
public sealed class OnnxNetwork(OnnxModel model, Terms terms, int batch = 1, bool withState = false, VerdictCache? shared = null)
    : INetwork
{
    private readonly List<(int Position, ulong Key)> _rows = [];
    private readonly ModelRunner _plain = new(model, withState ? Ports.PlainWithState : Ports.Plain, batch);
    private ModelRunner? _recalled;

    public bool HasTower => model.Neighbours > 0;

    public void Judge(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<Verdict> verdicts)
    {
        _rows.Clear();
        for (int index = 0; index < positions.Length; index++)
        {
            var input = _plain.Input(Ports.Features, _rows.Count);
            Features.Write(positions[index].Board, terms.Komi, positions[index].Symmetry, history: true, input);
            ulong key = shared is null ? 0 : XxHash3.HashToUInt64(MemoryMarshal.AsBytes(input), positions[index].Symmetry);
            if (shared?.Find(key) is { } known)
                verdicts[index] = known;
            else
                _rows.Add((index, key));
        }

        if (_rows.Count > 0)
            _plain.Run(_rows.Count);
        for (int row = 0; row < _rows.Count; row++)
        {
            var (index, key) = _rows[row];
            verdicts[index] = Verdict.Read(_plain, row, positions[index].Board.Grid, positions[index].Symmetry, withState);
            shared?.Keep(key, verdicts[index]);
        }
    }

    /// <summary>Judges a position in the light of one neighbour or more.</summary>
    public Verdict Judge(Board board, int symmetry, IReadOnlyList<Neighbour> neighbours)
    {
        if (!(_recalled?.MostRows >= neighbours.Count))
        {
            _recalled?.Dispose();
            _recalled = new ModelRunner(model, Ports.Recalled, Math.Max(model.Neighbours, neighbours.Count));
        }

        Features.Write(board, terms.Komi, symmetry, history: true, _recalled!.Input(Ports.Features));
        foreach (var (row, neighbour) in neighbours.Index())
            NeighbourFeatures.Write(neighbour, board, terms, symmetry, _recalled.Input(Ports.Neighbours, row));
        _recalled.Run(1, neighbours.Count);
        return Verdict.Read(_recalled, 0, board.Grid, symmetry, withState);
    }

    public void Dispose()
    {
        _plain.Dispose();
        _recalled?.Dispose();
    }
}
