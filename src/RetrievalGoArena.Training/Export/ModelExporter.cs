using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Export;

/// <summary>Writes a trained network as ONNX files.</summary>
/// <param name="samples">Positions to measure ranges and principal components on.</param>
/// <param name="neighbours">How many the tower was trained with. Without any, it is left out.</param>
internal sealed class ModelExporter(Weights weights, ISamples samples, int neighbours = 0, bool hasTransitions = true)
{
    private const int RangeSamples = 1024;
    private const int ComponentSamples = 8192;

    /// <summary>Keeps a certain result off the ends of tanh's range, where its inverse is infinite.</summary>
    private const float InsideTanh = 0.99999f;

    private readonly Architecture _architecture = weights.Architecture;
    private readonly TorchLayers _torch = new(weights);

    /// <summary>The board sizes that the network was trained for.</summary>
    public IReadOnlyList<int> Sizes { get; init; } = [weights.Architecture.Size];

    /// <param name="int8">For the plain network, which evaluates every leaf. The tower and the transitions stay float.</param>
    public void WritePlayer(string path, bool int8)
    {
        using var pause = new FinalizerPause();
        using var scope = NewDisposeScope();
        var network = _architecture;
        int size = _architecture.Size;
        var graph = new OnnxGraph(size, network.Planes);
        var floats = new FloatLayers(graph, weights);
        void Output(string[] names, Heads<string> heads, string state)
        {
            string OwnMove(string both) =>
                graph.Node("Flatten", [graph.Node("Gather", [both, graph.Constant([0], [1])], OnnxGraph.Whole("axis", 1))]);
            graph.Output(
                names[0],
                graph.Node("Concat", [OwnMove(heads.Moves), OwnMove(heads.Pass)], OnnxGraph.Whole("axis", 1)),
                (size * size) + 1
            );
            graph.Output(names[1], BeforeTanh(graph, heads.Value), 1);
            if (heads.Reward is { } reward)
                graph.Output(network.Rewards == RewardForm.Step ? TensorNames.Reward : TensorNames.Prefix, BeforeTanh(graph, reward), 1);
            graph.Output(names[2], heads.Ownership, size * size);
            graph.Output(names[3], state, network.TransitionChannels * size * size);
        }

        var layers = int8
            ? Calibrate(graph, (recorder, input) => network.Evaluate(recorder, network.Encode(recorder, input, network.Blocks)))
            : floats;
        string trunk = network.Encode(layers, layers.Input(), network.Blocks);
        var plain = network.Evaluate(layers, trunk);
        Output(TensorNames.PlainWithState, plain, network.StateOf(floats, trunk));
        if (plain.ValueError is { } valueError)
            graph.Output(TensorNames.ValueError, valueError, 1);
        if (neighbours > 0)
        {
            string encoded = network.Encode(floats, floats.Input(), network.EncoderBlocks);
            string recalled = network.Recall(
                floats,
                encoded,
                graph.Input(TensorNames.Neighbours, TensorNames.Neighbours, NeighbourFeatures.Planes, size, size)
            );
            string digested = network.Digest(floats, floats.AddRelu(encoded, recalled));
            Output(TensorNames.Recalled, network.Evaluate(floats, digested), network.StateOf(floats, digested));
        }

        if (hasTransitions)
        {
            string before = graph.Input(TensorNames.Before, TensorNames.Batch, network.TransitionChannels, size, size);
            string next = network.Advance(floats, before, graph.Input(TensorNames.Move, TensorNames.Batch, Features.MovePlanes, size, size));
            Output(TensorNames.Next, network.EvaluateState(floats, next), next);
        }

        graph.Save(path, neighbours, Sizes);
    }

    /// <summary>The first half of the trunk in int8, then a projection on to the principal components of its output.</summary>
    public void WriteKeys(string path)
    {
        using var pause = new FinalizerPause();
        using var scope = NewDisposeScope();
        int blocks = (_architecture.Blocks + 1) / 2;
        var activations = cat([
            .. Enumerable
                .Range(0, ComponentSamples / RangeSamples)
                .Select(part =>
                {
                    using var partScope = NewDisposeScope();
                    return _architecture.Encode(_torch, Sample(part * RangeSamples, RangeSamples, _architecture.Size, forKeys: true), blocks).flatten(1).MoveToOuterDisposeScope();
                }),
        ]);
        var mean = activations.mean([0], keepdim: true);
        var components = PrincipalComponents(activations - mean);

        var graph = new OnnxGraph(_architecture.Size, _architecture.Planes);
        var layers = Calibrate(graph, (recorder, input) => _architecture.Encode(recorder, input, blocks));
        string trunk = graph.Node("Flatten", [_architecture.Encode(layers, layers.Input(), blocks)]);
        string Constant(Tensor tensor) => graph.Constant(tensor.contiguous().data<float>().ToArray(), tensor.shape);
        graph.Output(TensorNames.Key[0], graph.Node("Gemm", [trunk, Constant(components), Constant(-mean.mm(components))]), Key.Length);
        graph.Save(path);
    }

    /// <summary>Subspace iteration: it finds the leading components without the covariance matrix, which has 27 million entries.</summary>
    private static Tensor PrincipalComponents(Tensor centred)
    {
        using var random = new Generator(1);
        var basis = randn([centred.shape[1], Key.Length], generator: random);
        for (int round = 0; round < 12; round++)
            basis = linalg.qr(centred.t().mm(centred.mm(basis))).Q;
        return basis;
    }

    /// <summary>Turns bins into their mean, in the form of a plain head, so that engines read every model alike.</summary>
    private string BeforeTanh(OnnxGraph graph, string head)
    {
        if (_architecture.Bins == 1)
            return head;
        string probabilities = graph.Node("Softmax", [graph.Node("Flatten", [head])]);
        float[] support = Array.ConvertAll(Learning.Outcomes.Support(_architecture.Bins), value => value * InsideTanh);
        return graph.Node("Atanh", [graph.Node("MatMul", [probabilities, graph.Constant(support, [support.Length, 1])])]);
    }

    private Tensor Sample(long first, int count, int size, bool forKeys)
    {
        using var batch = new Batch(new BatchShape(count), size, _architecture.Planes, withHistory: !forKeys);
        samples.Fill(batch, first, seed: 0);
        return new TorchLayers(weights, boardSize: size).Input(batch.Inputs, _architecture.Planes);
    }

    /// <summary>
    /// Takes the widest range that each operation has on the smallest, a middling and the largest board. The means are those of the
    /// largest, where a shift moves the score most.
    /// </summary>
    private Int8Layers Calibrate(OnnxGraph graph, Action<RangeRecorder, Tensor> run)
    {
        List<(float Low, float High)>? widest = null;
        Dictionary<Layer, float[]> inputMeans = [];
        foreach (int size in new[] { Sizes[0], Sizes[Sizes.Count / 4], Sizes[^1] }.Distinct())
        {
            using var scope = NewDisposeScope();
            var recorder = new RangeRecorder(_torch);
            run(recorder, Sample(first: 0, Math.Min(RangeSamples, RangeSamples * 81 / (size * size)), size, forKeys: false));
            inputMeans = recorder.InputMeans;
            widest ??= recorder.Ranges;
            widest = [.. widest.Zip(recorder.Ranges, (one, other) => (Math.Min(one.Low, other.Low), Math.Max(one.High, other.High)))];
        }

        return new Int8Layers(graph, weights, widest!, inputMeans);
    }
}
