using System.Numerics.Tensors;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>What a network says of a position, for the player to move and on the board as it stands.</summary>
/// <param name="Logits">For each point and then the pass.</param>
/// <param name="Ownership">Each point's expected owner: 1 for the player to move, -1 for the opponent.</param>
/// <param name="State">What the learned transitions go on from.</param>
public sealed record NetworkOutput(float[] Logits, float Value, float[] Ownership, float[]? State = null)
{
    /// <summary>The expected lead on the board, before komi.</summary>
    public float BoardLead { get; } = TensorPrimitives.Sum(Ownership);

    /// <summary>Reads one position's outputs, and turns them back.</summary>
    internal static NetworkOutput Read(ModelRunner runner, int row, Grid grid, int symmetry, bool withState = false)
    {
        float[] logits = new float[grid.Area + 1];
        float[] ownership = new float[grid.Area];
        var turnedLogits = runner.Output(0, row);
        var turnedOwners = runner.Output(2, row);
        for (int point = 0; point < grid.Area; point++)
        {
            int turned = grid.Turn(point, symmetry);
            logits[point] = turnedLogits[turned];
            ownership[point] = turnedOwners[turned];
        }

        logits[^1] = turnedLogits[^1];
        TensorPrimitives.Tanh(ownership, ownership);
        return new NetworkOutput(logits, MathF.Tanh(runner.Output(1, row)[0]), ownership, withState ? runner.Output(3, row).ToArray() : null);
    }

    /// <summary>A probability for each legal move, and zero for the others.</summary>
    public void WritePrior(Board board, Span<float> prior)
    {
        for (int slot = 0; slot < prior.Length; slot++)
            prior[slot] = board.IsLegal(board.Grid.PointOf(slot)) ? Logits[slot] : float.NegativeInfinity;
        Probabilities.Softmax(prior);
    }

    public float[] Prior(Board board)
    {
        float[] prior = new float[Logits.Length];
        WritePrior(board, prior);
        return prior;
    }
}

/// <summary>A network that evaluates positions. One thread uses it at a time.</summary>
public interface INetwork : IDisposable
{
    /// <summary>Sees each board turned by its symmetry.</summary>
    void Evaluate(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<NetworkOutput> outputs);

    NetworkOutput Evaluate(Board board, int symmetry)
    {
        var outputs = new NetworkOutput[1];
        Evaluate([(board, symmetry)], outputs);
        return outputs[0];
    }
}

/// <summary>What the search maximises: mostly the result, and a little the margin, so that a decided game is still played sensibly.</summary>
public sealed record Utility(double Komi, float MarginShare)
{
    public float Of(NetworkOutput output, Stone mover, Grid grid) =>
        Of(output.Value, output.BoardLead - (float)(Komi * mover.Sign()), grid);

    public float OfEnd(Board board)
    {
        float lead = (float)board.AreaScore(Komi) * board.ToPlay.Sign();
        return Of(Math.Sign(lead), lead, board.Grid);
    }

    private float Of(float result, float lead, Grid grid) => float.Lerp(result, lead / (Math.Abs(lead) + grid.Size), MarginShare);
}
