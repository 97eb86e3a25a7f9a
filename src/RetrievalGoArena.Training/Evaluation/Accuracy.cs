using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Lookup;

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

internal readonly record struct Prediction(int MoveIndex, bool IsRight, double? SquaredError, bool HasExactMatch)
{
    /// <param name="recalls">Whether the memory changes the prior. It tells which positions have an exact match either way.</param>
    public static List<Prediction> For(GameRecord game, OnnxModel model, MemoryView? memory, bool recalls, int seed)
    {
        using var network = new NetworkEvaluator(model, game.Komi, new Random(seed));
        float[] prior = new float[(game.Size * game.Size) + 1];
        var predictions = new List<Prediction>();
        foreach (var (board, index, move) in game.Positions())
        {
            network.Evaluate(board, prior);
            if (recalls && memory is not null)
                MemoryPrior.Apply(memory, board, game.Komi, prior);
            double? error = game.Result.IsOnTheBoard ? Math.Pow(network.RawValue - game.Result.ValueFor(move.Colour), 2) : null;
            predictions.Add(
                new(
                    index,
                    Array.IndexOf(prior, prior.Max()) == (move.IsPass ? board.Grid.Area : move.Point),
                    error,
                    memory?.Matches(board).Any() == true
                )
            );
        }

        return predictions;
    }
}
