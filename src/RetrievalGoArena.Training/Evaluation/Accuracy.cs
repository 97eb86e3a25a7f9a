using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;
using RetrievalGoArena.Training.Recall;

namespace RetrievalGoArena.Training.Evaluation;

/// <summary>How well the prior, before any search, foretells the move played, and the value the result.</summary>
/// <param name="Top1">The share of positions whose likeliest move was played.</param>
/// <param name="ValueMse">On a scale of -1 to 1, over the games that were decided on the board.</param>
internal sealed record Accuracy(int Positions, double? Top1, double? ValueMse)
{
    public static Accuracy Of(IEnumerable<Prediction> predictions)
    {
        var all = predictions.ToList();
        return new(all.Count, all.Average(one => (double?)(one.IsRight ? 1 : 0)), all.Average(one => one.SquaredError));
    }
}

internal readonly record struct Prediction(int Phase, bool IsRight, double? SquaredError, bool HasExactMatch);

/// <param name="memory">Tells which positions have an exact match, even where no neighbour is used.</param>
/// <param name="atRandom">Whether the neighbours are any positions rather than the nearest.</param>
internal sealed class Predictor(OnnxModel model, MemoryView? memory, int neighbours, bool atRandom)
{
    /// <summary>Corrects the prior, if it is set.</summary>
    public ShapeIndex? Shapes { get; init; }

    public List<Prediction> Predict(GameRecord game, int seed)
    {
        using var network = new OnnxNetwork(model, RulesAndKomi.Of(game));
        var turns = new Random(seed);
        var choices = new Random(~seed);
        var predictions = new List<Prediction>();
        var reader = new ShapeReader(game.Size);
        foreach (var (board, index, move) in game.Positions())
        {
            int symmetry = turns.Next(Grid.Symmetries);
            var output = NeighboursOf(board, choices) is { Count: > 0 } found
                ? network.Evaluate(board, symmetry, found)
                : ((INetwork)network).Evaluate(board, symmetry);
            float[] prior = output.Prior(board);
            Shapes?.Correct(reader, board, prior);
            predictions.Add(
                new(
                    board.Grid.PhaseAt(index),
                    Array.IndexOf(prior, prior.Max()) == board.Grid.Slot(move.Point),
                    game.Result.IsOnTheBoard ? Math.Pow(output.Value - game.Result.ValueFor(move.Colour), 2) : null,
                    memory?.Match(board) is not null
                )
            );
        }

        return predictions;
    }

    private IReadOnlyList<Neighbour> NeighboursOf(Board board, Random random) =>
        memory is null || neighbours == 0 ? []
        : atRandom
            ?
            [
                .. Enumerable
                    .Range(0, 100 * neighbours)
                    .Select(_ => memory.AnyPosition(Orientation.Of(board), random))
                    .OfType<Neighbour>()
                    .Take(neighbours),
            ]
        : memory.Nearest(board, neighbours);
}
