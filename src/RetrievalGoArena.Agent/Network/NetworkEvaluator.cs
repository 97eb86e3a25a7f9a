using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Judges a position with the policy and value network, seen through one symmetry chosen at random.</summary>
public sealed class NetworkEvaluator(OnnxModel model, double komi, Random random) : IEvaluator
{
    /// <summary>A small share of the value comes from the margin, so that a decided game is still played sensibly.</summary>
    private const float MarginShare = 0.04f;

    private readonly ModelRunner _runner = new(model, OnnxModel.Policy, OnnxModel.Value, OnnxModel.Ownership);

    /// <summary>Each point's expected owner in the last position evaluated: 1 for the player to move, -1 for the opponent.</summary>
    public float[] Ownership { get; } = new float[model.BoardSize * model.BoardSize];

    /// <summary>The network's own value of the last position evaluated, without the margin.</summary>
    public float RawValue { get; private set; }

    public float Evaluate(Board board, Span<float> prior) => Evaluate(board, random.Next(Grid.Symmetries), prior);

    public float Evaluate(Board board, int symmetry, Span<float> prior)
    {
        var grid = board.Grid;
        Features.Write(board, komi, symmetry, history: true, _runner.Input);
        _runner.Run();
        float[] logits = _runner.Outputs[0],
            owners = _runner.Outputs[2];
        float top = prior[grid.Area] = logits[grid.Area],
            lead = (float)(-komi * board.ToPlay.Sign()),
            sum = 0;
        for (int point = 0; point < grid.Area; point++)
        {
            lead += Ownership[point] = MathF.Tanh(owners[grid.Turn(point, symmetry)]);
            top = Math.Max(
                top,
                prior[point] = board.IsLegal(point) ? logits[grid.Turn(point, symmetry)] : float.NegativeInfinity
            );
        }

        foreach (ref float chance in prior)
            sum += chance = float.IsNegativeInfinity(chance) ? 0 : MathF.Exp(Math.Max(chance - top, -30));
        foreach (ref float chance in prior)
            chance /= sum;
        return Utility(RawValue = MathF.Tanh(_runner.Outputs[1][0]), lead, grid);
    }

    public float EvaluateEnd(Board board)
    {
        float lead = (float)board.AreaScore(komi) * board.ToPlay.Sign();
        return Utility(Math.Sign(lead), lead, board.Grid);
    }

    public void Dispose() => _runner.Dispose();

    private static float Utility(float result, float lead, Grid grid) =>
        ((1 - MarginShare) * result) + (MarginShare * lead / (Math.Abs(lead) + grid.Size));
}
