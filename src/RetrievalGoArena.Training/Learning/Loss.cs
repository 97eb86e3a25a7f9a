using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Network;
using TorchSharp;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Learning;

/// <summary>A batch's loss, with the two figures that people compare.</summary>
internal sealed record Loss(Tensor Total, double Top1, double ValueError)
{
    private const double ReplyWeight = 0.15;
    private const double OwnershipWeight = 1.5;

    /// <param name="regularisation">The weight of what the neighbours add beyond the network's guess.</param>
    public static Loss Of(Architecture network, TorchLayers layers, Batch batch, double regularisation = 0)
    {
        var (count, neighbours, unrolled) = batch.Shape;
        var trunk = network.Encode(layers, layers.Input(batch.Inputs, Features.Planes), network.EncoderBlocks);
        var total = zeros(count);
        if (neighbours > 0)
        {
            var recalled = network.Recall(layers, trunk, layers.Input(batch.Neighbours, NeighbourFeatures.Planes));
            total += (recalled - network.Expect(layers, trunk)).square().mean().to(ScalarType.Float32) * regularisation;
            trunk = layers.AddRelu(trunk, recalled);
        }

        trunk = network.Digest(layers, trunk);
        var (heads, own) = (network.Judge(layers, trunk), batch.Steps[0]);
        var ownership = CrossEntropy(heads.Ownership.flatten(1), tensor(batch.Owners).view(count, -1)).mean([1]);
        total +=
            OfStep(heads, own)
            + (Surprise(heads, plane: 1, batch.Steps[1]) * ReplyWeight)
            + (ownership * tensor(batch.OwnerWeights) * OwnershipWeight);

        var state = trunk;
        for (int step = 1; step <= unrolled; step++)
        {
            state = network.Advance(
                layers,
                step == 1 ? network.StateOf(layers, state) : state,
                layers.Input(batch.Steps[step].LeadingMoves, Features.MovePlanes)
            );
            total += OfStep(network.JudgeState(layers, state), batch.Steps[step]) / unrolled;
        }

        var hasValue = tensor(own.ValueWeights).sign();
        return new Loss(
            total.mean(),
            Logits(heads, plane: 0).argmax(1).eq(tensor(own.Policies).view(count, -1).argmax(1)).sum().ToDouble() / count,
            ((heads.Value.flatten().tanh() - tensor(own.Values)).square() * hasValue).sum().ToDouble()
                / Math.Max(1, hasValue.sum().ToDouble())
        );
    }

    private static Tensor OfStep(Heads<Tensor> heads, Targets targets) =>
        Surprise(heads, plane: 0, targets)
        + (CrossEntropy(heads.Value.flatten(), tensor(targets.Values)) * tensor(targets.ValueWeights));

    private static Tensor Logits(Heads<Tensor> heads, int plane) =>
        cat([heads.Moves.select(1, plane).flatten(1), heads.Pass.select(1, plane).flatten(1)], 1);

    private static Tensor Surprise(Heads<Tensor> heads, int plane, Targets targets) =>
        -(Logits(heads, plane).log_softmax(1) * tensor(targets.Policies).view(targets.Values.Length, -1)).sum(1);

    /// <summary>Cross-entropy between tanh(output) and a target, both read as chances on a scale of -1 to 1.</summary>
    private static Tensor CrossEntropy(Tensor output, Tensor target) =>
        nn.functional.softplus(output * 2) - (output * (target + 1));
}
