using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Network;

/// <summary>Runs the network in libtorch.</summary>
internal sealed class TorchLayers(Weights weights, ScalarType precision = ScalarType.Float32) : ILayers<Tensor>
{
    /// <summary>Takes planes as <see cref="Agent.Network.Features"/> writes them, and lays them out channels last.</summary>
    public Tensor Input(float[] features)
    {
        int size = weights.Architecture.Size;
        return tensor(features)
            .view(-1, Agent.Network.Features.Planes, size, size)
            .to(precision)
            .permute(0, 2, 3, 1)
            .contiguous()
            .permute(0, 3, 1, 2);
    }

    public Heads<Tensor> Run(float[] features) => weights.Architecture.Run(this, Input(features));

    public Tensor Convolve(Tensor input, Layer layer, bool relu)
    {
        var (kernel, bias) = weights[layer];
        var type = layer.Role == LayerRole.Output ? ScalarType.Float32 : precision;
        var output =
            layer.Kernel == 1
                ? nn
                    .functional.linear(input.permute(0, 2, 3, 1).to(type), kernel.flatten(1).to(type), bias.to(type))
                    .permute(0, 3, 1, 2)
                : nn.functional.conv2d(
                    input,
                    kernel.to(type).permute(0, 3, 1, 2),
                    bias.to(type),
                    padding: [layer.Kernel / 2, layer.Kernel / 2]
                );
        return !relu ? output
            : layer.Kernel == 1 ? output.relu()
            : output.relu_();
    }

    public Tensor AddRelu(Tensor left, Tensor right) => (left + right).relu_();

    // Summed in the channels-last view, so that the gradient comes back in that layout.
    public Tensor Pool(Tensor input) =>
        input.permute(0, 2, 3, 1).sum([1, 2], keepdim: true).div(input.shape[2] * input.shape[3]).permute(0, 3, 1, 2);
}
