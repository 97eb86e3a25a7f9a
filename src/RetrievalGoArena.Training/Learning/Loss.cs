using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Network;
using TorchSharp;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Learning;

/// <summary>A batch's loss, with the two figures that people compare.</summary>
internal sealed record Loss(Tensor Total, double Top1, double ValueError)
{
    private const double ReplyWeight = 0.15;
    private const double ValueWeight = 1.0;
    private const double OwnershipWeight = 1.5;

    public static Loss Of(Heads<Tensor> heads, Batch batch)
    {
        var logits = cat([heads.Moves.flatten(2), heads.Pass.flatten(2)], 2);
        var moves = tensor(batch.Moves).view(-1, 2, 1);
        var surprise = -logits.log_softmax(2).gather(2, moves).squeeze(2);
        var value = heads.Value.flatten();
        var (values, valueWeights) = (tensor(batch.Values), tensor(batch.ValueWeights));
        var ownership = CrossEntropy(heads.Ownership.flatten(1), tensor(batch.Owners).view(batch.Count, -1)).mean([1]);
        var total =
            surprise.select(1, 0)
            + (surprise.select(1, 1) * tensor(batch.ReplyWeights) * ReplyWeight)
            + (CrossEntropy(value, values) * valueWeights * ValueWeight)
            + (ownership * tensor(batch.OwnerWeights) * OwnershipWeight);

        return new Loss(
            total.mean(),
            logits.select(1, 0).argmax(1).eq(moves.select(1, 0).flatten()).sum().ToDouble() / batch.Count,
            ((value.tanh() - values).square() * valueWeights).sum().ToDouble() / Math.Max(1, batch.ValueWeights.Sum())
        );
    }

    /// <summary>Cross-entropy between tanh(output) and a target, both read as chances on a scale of -1 to 1.</summary>
    private static Tensor CrossEntropy(Tensor output, Tensor target) =>
        nn.functional.softplus(output * 2) - (output * (target + 1));
}
