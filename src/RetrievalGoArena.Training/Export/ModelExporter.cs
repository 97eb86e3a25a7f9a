using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Export;

/// <summary>Writes a trained network as ONNX files.</summary>
/// <param name="set">Positions to measure ranges and principal components on.</param>
internal sealed class ModelExporter(Weights weights, long samples, TrainingSet set)
{
    private const int RangeSamples = 1024;
    private const int ComponentSamples = 8192;

    private readonly Architecture _architecture = weights.Architecture;
    private readonly TorchLayers _torch = new(weights);

    public void WritePlayer(string path, bool int8)
    {
        using var pause = new FinalizerPause();
        using var scope = NewDisposeScope();
        var graph = new OnnxGraph(_architecture.Size);
        var layers = int8
            ? Calibrate(graph, (recorder, input) => _architecture.Run(recorder, input))
            : new FloatLayers(graph, weights);
        var heads = _architecture.Run(layers, layers.Input());
        int area = _architecture.Size * _architecture.Size;
        string OwnMove(string both) =>
            graph.Node("Flatten", [graph.Node("Gather", [both, graph.Constant([0], [1])], OnnxGraph.Whole("axis", 1))]);
        graph.Output(
            OnnxModel.Policy,
            graph.Node("Concat", [OwnMove(heads.Moves), OwnMove(heads.Pass)], OnnxGraph.Whole("axis", 1)),
            area + 1
        );
        graph.Output(OnnxModel.Value, heads.Value, 1);
        graph.Output(OnnxModel.Ownership, heads.Ownership, area);
        graph.Save(path, samples);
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
                    return _architecture
                        .Trunk(_torch, _torch.Input(Sample(part, forKeys: true)), blocks)
                        .flatten(1)
                        .MoveToOuterDisposeScope();
                }),
        ]);
        var mean = activations.mean([0], keepdim: true);
        var components = PrincipalComponents(activations - mean);

        var graph = new OnnxGraph(_architecture.Size);
        var layers = Calibrate(graph, (recorder, input) => _architecture.Trunk(recorder, input, blocks));
        string trunk = graph.Node("Flatten", [_architecture.Trunk(layers, layers.Input(), blocks)]);
        string Constant(Tensor tensor) => graph.Constant(tensor.contiguous().data<float>().ToArray(), tensor.shape);
        graph.Output(
            OnnxModel.Key,
            graph.Node("Gemm", [trunk, Constant(components), Constant(-mean.mm(components))]),
            Key.Length
        );
        graph.Save(path, samples);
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

    private float[] Sample(int part, bool forKeys) =>
        new Batch(RangeSamples, _architecture.Size, withHistory: !forKeys).Fill(set, (long)part * RangeSamples, seed: 0).Inputs;

    private Int8Layers Calibrate(OnnxGraph graph, Action<RangeRecorder, Tensor> run)
    {
        using var scope = NewDisposeScope();
        var recorder = new RangeRecorder(_torch);
        run(recorder, _torch.Input(Sample(0, forKeys: false)));
        return new Int8Layers(graph, weights, recorder.Ranges);
    }
}
