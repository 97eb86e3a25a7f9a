using RetrievalGoArena.Agent.Network;

namespace RetrievalGoArena.Training.Network;

/// <summary>The operations that the network is built from. TorchSharp runs them and the exporter writes them, so the two cannot drift apart.</summary>
internal interface ILayers<T>
{
    T Convolve(T input, Layer layer, bool relu);

    T AddRelu(T left, T right);

    /// <summary>Each channel's mean over the board.</summary>
    T Pool(T input);
}

internal enum LayerRole
{
    /// <summary>Between two wide layers.</summary>
    Hidden,

    /// <summary>Hidden, and added to a path that already works, so it starts at zero.</summary>
    Residual,

    Output,
}

/// <summary>A convolution with its bias. On a pooled input, a 1x1 convolution is a dense layer.</summary>
internal sealed record Layer(string Name, int Inputs, int Outputs, int Kernel = 1, LayerRole Role = LayerRole.Hidden);

/// <param name="Moves">Two planes of logits: this move, and the opponent's reply.</param>
/// <param name="Pass">The two matching logits for a pass.</param>
/// <param name="Value">Its tanh is the expected result for the player to move.</param>
/// <param name="Ownership">Its tanh is each point's expected owner, 1 for the player to move.</param>
internal sealed record Heads<T>(T Moves, T Pass, T Value, T Ownership);

/// <summary>A residual network without normalisation layers, so the exported weights are exactly the trained ones.</summary>
internal sealed record Architecture(int Size, int Blocks, int Channels)
{
    private const int HeadChannels = 32;
    private const int ValueChannels = 96;

    public IReadOnlyList<Layer> ListLayers()
    {
        var lister = new Lister();
        Run(lister, 0);
        return lister.Layers;
    }

    public T Trunk<T>(ILayers<T> layers, T features, int blocks)
    {
        var trunk = layers.Convolve(features, new Layer("stem", Features.Planes, Channels, 3), relu: true);
        for (int block = 0; block < blocks; block++)
        {
            // Every other block also sees the whole board, which ko fights and counting need.
            bool pools = block % 2 == 1;
            var inner = layers.Convolve(trunk, new Layer($"block{block}.first", Channels, Channels, 3), relu: !pools);
            if (pools)
                inner = WithContext(layers, inner, trunk, $"block{block}.context", Channels);
            trunk = layers.AddRelu(
                trunk,
                layers.Convolve(inner, new Layer($"block{block}.second", Channels, Channels, 3, LayerRole.Residual), relu: false)
            );
        }

        return trunk;
    }

    public Heads<T> Run<T>(ILayers<T> layers, T features)
    {
        var trunk = Trunk(layers, features, Blocks);
        var policy = layers.Convolve(trunk, new Layer("policy.local", Channels, HeadChannels), relu: false);
        policy = WithContext(layers, policy, trunk, "policy.context", HeadChannels);
        var value = layers.Convolve(trunk, new Layer("value.local", Channels, HeadChannels), relu: true);
        var summary = layers.Convolve(layers.Pool(value), new Layer("value.summary", HeadChannels, ValueChannels), relu: true);
        return new Heads<T>(
            layers.Convolve(policy, new Layer("head.moves", HeadChannels, 2, Role: LayerRole.Output), relu: false),
            layers.Convolve(summary, new Layer("head.pass", ValueChannels, 2, Role: LayerRole.Output), relu: false),
            layers.Convolve(summary, new Layer("head.value", ValueChannels, 1, Role: LayerRole.Output), relu: false),
            layers.Convolve(value, new Layer("head.ownership", HeadChannels, 1, Role: LayerRole.Output), relu: false)
        );
    }

    private T WithContext<T>(ILayers<T> layers, T local, T trunk, string name, int channels) =>
        layers.AddRelu(
            local,
            layers.Convolve(layers.Pool(trunk), new Layer(name, Channels, channels, Role: LayerRole.Residual), relu: false)
        );

    private sealed class Lister : ILayers<int>
    {
        public List<Layer> Layers { get; } = [];

        public int Convolve(int input, Layer layer, bool relu)
        {
            Layers.Add(layer);
            return input;
        }

        public int AddRelu(int left, int right) => left;

        public int Pool(int input) => input;
    }
}
