using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Training.Network;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Export;

/// <summary>Notes the range of each operation's output, in the order in which the network runs them.</summary>
internal sealed class RangeRecorder(ILayers<Tensor> layers) : ILayers<Tensor>
{
    /// <summary>The share of values, at each end, that is clipped to leave finer steps for the rest.</summary>
    private const double Clipped = 2e-6;

    public List<(float Low, float High)> Ranges { get; } = [];

    /// <summary>The mean of each channel that a layer reads.</summary>
    public Dictionary<Layer, float[]> InputMeans { get; } = [];

    public Tensor Convolve(Tensor input, Layer layer, bool relu)
    {
        InputMeans[layer] = input.mean([0, 2, 3]).data<float>().ToArray();
        return Note(layers.Convolve(input, layer, relu));
    }

    public Tensor AddRelu(Tensor left, Tensor right) => Note(layers.AddRelu(left, right));

    public Tensor Pool(Tensor input) => Note(layers.Pool(input));

    public Tensor Gather(Tensor neighbours, Tensor positions) => throw new NotSupportedException("The tower stays float.");

    private Tensor Note(Tensor output)
    {
        using var scope = NewDisposeScope();
        int rank = 1 + (int)(output.numel() * Clipped);
        Ranges.Add((Math.Min(0, -Largest(-output, rank)), Math.Max(1e-3f, Largest(output, rank))));
        return output;
    }

    /// <summary>The value of this rank from the top. Ranking all values is slow, and only the samples with the highest peaks can hold it.</summary>
    private static float Largest(Tensor output, int rank)
    {
        var peaks = output.amax([1, 2, 3]);
        var samples = peaks.topk((int)Math.Min(rank, peaks.numel())).indexes;
        return output.index_select(0, samples).flatten().topk(rank).values.min().item<float>();
    }
}

/// <summary>Writes the network with quantise and dequantise nodes, which ONNX Runtime fuses into int8 kernels. The output layers stay float.</summary>
/// <param name="ranges">From a <see cref="RangeRecorder"/> that ran the same operations.</param>
/// <param name="inputMeans">From such a recorder too.</param>
internal sealed class Int8Layers(
    OnnxGraph graph,
    Weights weights,
    IEnumerable<(float Low, float High)> ranges,
    Dictionary<Layer, float[]> inputMeans
) : FloatLayers(graph, weights)
{
    private readonly Queue<(float Low, float High)> _ranges = new(ranges);
    private readonly Dictionary<string, float> _steps = [];

    /// <summary>With 252 steps from -1 to 1, the planes' ones, and any komi in half points, are exact or nearly so.</summary>
    public override string Input() => Quantise(base.Input(), (-1, 129f / 126));

    public override string Convolve(string input, Layer layer, bool relu)
    {
        var range = _ranges.Dequeue();
        if (layer.Role == LayerRole.Output)
            return base.Convolve(input, layer, relu);

        var (kernel, bias) = Parameters(layer);
        int width = kernel.Length / layer.Outputs;
        int taps = layer.Kernel * layer.Kernel;
        float[] steps = [.. kernel.Chunk(width).Select(filter => StepOf(filter, taps))];
        float[] biasSteps = [.. steps.Select(step => step * _steps[input])];
        var inSteps = kernel.Select((weight, index) => weight / steps[index / width]);
        sbyte[] roundedKernel = [.. inSteps.Chunk(taps).SelectMany(RoundKeepingSum)];

        // Rounding the kernel shifts a channel alike at every point, so no sum over the board averages it out. The bias cancels it.
        float[] means = inputMeans[layer];
        for (int index = 0; index < kernel.Length; index++)
        {
            float error = (roundedKernel[index] * steps[index / width]) - kernel[index];
            int inputChannel = index % width / taps;
            bias[index / width] -= error * means[inputChannel];
        }

        int[] roundedBias = [.. bias.Select((weight, index) => (int)MathF.Round(weight / biasSteps[index]))];
        return Quantise(
            Convolution(
                input,
                PerChannel(roundedKernel, Shape(layer), steps),
                PerChannel(roundedBias, [layer.Outputs], biasSteps),
                layer,
                relu
            ),
            range
        );
    }

    /// <summary>Rounds the weights that read one channel so that their sum is rounded too. Neighbouring points are alike, so the errors cancel.</summary>
    public static sbyte[] RoundKeepingSum(float[] weights)
    {
        sbyte[] rounded = Array.ConvertAll(weights, weight => (sbyte)MathF.Round(weight));
        float ShortfallAt(int tap) => weights[tap] - rounded[tap];
        var taps = Enumerable.Range(0, weights.Length);
        int missing = (int)MathF.Round(taps.Sum(ShortfallAt));
        int direction = Math.Sign(missing);
        int[] nearestToHalfway = [.. taps.OrderByDescending(tap => direction * ShortfallAt(tap)).Take(Math.Abs(missing))];
        foreach (int tap in nearestToHalfway)
            rounded[tap] += (sbyte)direction;
        return rounded;
    }

    public override string AddRelu(string left, string right) => Quantise(base.AddRelu(left, right), _ranges.Dequeue());

    public override string Pool(string input) => Quantise(base.Pool(input), _ranges.Dequeue());

    /// <summary>Rounding adds less than 1 to each weight, so a pair that adds up to 127 steps stays clear of <see cref="Int8Overflow"/>.</summary>
    private static float StepOf(float[] filter, int taps)
    {
        float largest = Math.Max(filter.Max(Math.Abs), Int8Overflow.LargestPairSum(filter, taps));
        return Math.Max(1e-6f, largest) / 127;
    }

    private string PerChannel<T>(T[] values, long[] shape, float[] steps)
        where T : struct =>
        Graph.Node(
            "DequantizeLinear",
            [
                Graph.Constant(values, shape),
                Graph.Constant(steps, [steps.Length]),
                Graph.Constant(new T[steps.Length], [steps.Length]),
            ],
            OnnxGraph.Whole("axis", 0)
        );

    private string Quantise(string value, (float Low, float High) range)
    {
        float step = (range.High - range.Low) / 255;
        string scale = Graph.Constant([step], []),
            zero = Graph.Constant([(byte)MathF.Round(-range.Low / step)], []);
        string output = Graph.Node("DequantizeLinear", [Graph.Node("QuantizeLinear", [value, scale, zero]), scale, zero]);
        _steps[output] = step;
        return output;
    }
}
