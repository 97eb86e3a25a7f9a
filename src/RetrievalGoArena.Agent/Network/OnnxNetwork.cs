using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Runs one of our own models.</summary>
/// <param name="withState">Whether verdicts carry the state for the learned transitions.</param>
public sealed class OnnxNetwork(OnnxModel model, Terms terms, int batch = 1, bool withState = false) : INetwork
{
    private readonly ModelRunner _plain = new(model, withState ? Ports.PlainWithState : Ports.Plain, batch);
    private ModelRunner? _recalled;

    public bool HasTower => model.Neighbours > 0;

    public void Judge(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<Verdict> verdicts)
    {
        for (int row = 0; row < positions.Length; row++)
            Features.Write(
                positions[row].Board,
                terms.Komi,
                positions[row].Symmetry,
                history: true,
                _plain.Input(Ports.Features, row)
            );
        _plain.Run(positions.Length);
        for (int row = 0; row < positions.Length; row++)
            verdicts[row] = Verdict.Read(_plain, row, positions[row].Board.Grid, positions[row].Symmetry, withState);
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
