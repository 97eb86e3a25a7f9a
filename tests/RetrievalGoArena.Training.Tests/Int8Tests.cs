using Onnx;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Export;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;
using static TorchSharp.torch;

namespace RetrievalGoArena.Tests;

public sealed class Int8Tests
{
    public Int8Tests() => TorchRuntime.Start(threads: 1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Weights_that_round_to_zero_keep_their_mean_effect(bool isQuantised)
    {
        using var files = new Scratch();
        using var weights = WeightsWithSmallEntries();
        new ModelExporter(weights, new BlankSamples()).WritePlayer(files.In("model"), isQuantised);
        using var model = OnnxModel.Open(files.In("model"));
        using INetwork network = new OnnxNetwork(model, new RulesAndKomi(7));

        float[] owners = network.Evaluate(new GameRecord { Size = 3 }.FinalBoard(), symmetry: 0).Ownership;

        // Each of the 8 channels gains 0.04 × (1 + 2 + ... + 7) / 7, and the head adds them up.
        Assert.Equal(Math.Tanh(8 * 0.16), owners.Average(), 0.01);
    }

    [Fact]
    public void Rounding_keeps_the_sum_by_moving_the_weights_nearest_to_halfway()
    {
        Assert.Equal([127, 1, 0, 0], Int8Layers.RoundKeepingSum([127, 0.45f, 0.3f, 0.2f]));
        Assert.Equal([-127, 2, -1, 0], Int8Layers.RoundKeepingSum([-127, 1.8f, -0.45f, -0.3f]));
    }

    [Theory]
    [InlineData(8)]
    [InlineData(7)]
    public void The_largest_weights_on_the_largest_inputs_do_not_overflow(int channels)
    {
        using var files = new Scratch();
        using var weights = WeightsThatAverage(channels);
        new ModelExporter(weights, new BlankSamples()).WritePlayer(files.In("model"), int8: true);
        using var model = OnnxModel.Open(files.In("model"));
        using INetwork network = new OnnxNetwork(model, new RulesAndKomi(7));

        float[] owners = network.Evaluate(new GameRecord { Size = 3 }.FinalBoard(), symmetry: 0).Ownership;

        Assert.False(MayOverflow(files.In("model")));
        Assert.Equal(Math.Tanh(1), owners[4], 0.01);
    }

    [Fact]
    public void The_shipped_players_can_use_the_fast_kernels_and_the_older_networks_cannot()
    {
        static string Int8Of(string model) => model.EndsWith(".int8.onnx", StringComparison.Ordinal) ? model : Path.ChangeExtension(model, "int8.onnx");

        Assert.False(MayOverflow(Int8Of(ShippedFiles.ModelOf(EngineKind.Baseline))));
        Assert.False(MayOverflow(Int8Of(ShippedFiles.ModelOf(EngineKind.Retrieval))));
        Assert.False(MayOverflow(Int8Of(ShippedFiles.ModelOf(EngineKind.Retrieval, size: 19))));
        Assert.True(MayOverflow(ShippedFiles.KeyModel));
        Assert.True(MayOverflow(ShippedFiles.ReferenceModel));
    }

    [Fact]
    public void Weights_are_paired_across_channels_and_then_across_taps()
    {
        Assert.Equal(22, Int8Overflow.LargestPairSum([1, 2, 10, 20], taps: 2));
        Assert.Equal(102, Int8Overflow.LargestPairSum([1, -2, 10, 20, -100, 0], taps: 2));
        Assert.Equal(9, Int8Overflow.LargestPairSum([127, -127, 9], taps: 1));
    }

    private static bool MayOverflow(string model) => Int8Overflow.IsPossible(ModelProto.Parser.ParseFrom(File.ReadAllBytes(model)).Graph);

    private static (Tensor Kernel, Tensor Bias) LayerOf(Weights weights, string name) =>
        weights[weights.Layers.Single(layer => layer.Name == name)];

    /// <summary>Each layer on the way to the ownership takes the mean of inputs that are all 1 at the centre of the board.</summary>
    private static Weights WeightsThatAverage(int channels)
    {
        var weights = new Weights(new Architecture(3, 1, channels, 1), seed: 1);
        using var pause = new FinalizerPause();
        using var scope = NewDisposeScope();
        LayerOf(weights, "stem").Kernel.zero_();
        LayerOf(weights, "block0.first").Bias.fill_(1);
        LayerOf(weights, "block0.second").Kernel.fill_(1.0 / (9 * channels));
        LayerOf(weights, "value.local").Kernel.fill_(1.0 / channels);
        LayerOf(weights, "head.ownership").Kernel.fill_(1.0 / 32);
        return weights;
    }

    /// <summary>A large weight on a silent channel makes the int8 step 0.1, and the weights that matter are 0.04.</summary>
    private static Weights WeightsWithSmallEntries()
    {
        var weights = new Weights(new Architecture(3, 1, 8, 1), seed: 1);
        using var pause = new FinalizerPause();
        using var scope = NewDisposeScope();
        LayerOf(weights, "stem").Kernel.zero_();
        LayerOf(weights, "block0.first").Bias.copy_(linspace(0, 1, 8));
        var centre = LayerOf(weights, "block0.second").Kernel.select(1, 1).select(1, 1);
        centre.fill_(0.04);
        centre.select(1, 0).fill_(12.7);
        LayerOf(weights, "value.local").Kernel.fill_(1);
        LayerOf(weights, "head.ownership").Kernel.fill_(1.0 / 32);
        return weights;
    }

    private sealed class BlankSamples : ISamples
    {
        public BatchShape ShapeFrom(long first, int count) => new(count);

        public void Fill(Batch batch, long first, long seed) => batch.Inputs.AsSpan().Clear();
    }
}
