using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>The learned transitions as the search's model. Below the root it knows no board, no illegal move and no end.</summary>
public sealed class LearnedModel(OnnxModel model, int batch) : ISearchModel
{
    private readonly ModelRunner _runner = new(model, Ports.Next, batch);

    public void Evaluate(Board root, ReadOnlySpan<Leaf> leaves)
    {
        for (int row = 0; row < leaves.Length; row++)
        {
            leaves[row].ParentState.CopyTo(_runner.Input(Ports.Before, row));
            Features.WriteMove(root.Grid, leaves[row].Points[^1], _runner.Input(Ports.Move, row));
        }

        _runner.Run(leaves.Length);
        for (int row = 0; row < leaves.Length; row++)
        {
            var verdict = Verdict.Read(_runner, row, root.Grid, symmetry: 0, withState: true);
            verdict.Logits.CopyTo(leaves[row].Prior, 0);
            Chances.Softmax(leaves[row].Prior);
            (leaves[row].Value, leaves[row].State) = (verdict.Value, verdict.State);
        }
    }

    public void Dispose() => _runner.Dispose();
}
