using System.Collections.Concurrent;
using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;
using Onnx;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Agent.Network;

/// <summary>A model file, safe to run from any thread.</summary>
public sealed class OnnxModel : IDisposable
{
    public const string FormatKey = "arena.format";
    public const int Format = 2;

    /// <summary>The board sizes that it was trained for, with spaces between. Without it, the model plays the size of its input.</summary>
    public const string SizesKey = "arena.sizes";

    /// <summary>How many neighbours its tower was trained with.</summary>
    public const string NeighboursKey = "arena.neighbours";

    /// <summary>One that is let go is not disposed of, since an engine may still run it. Finalizers free its sessions.</summary>
    private static readonly RecentlyUsed<OnnxModel> Loaded = new(kept: 8);

    /// <summary>Each holds the last few moves' searches of several games: about 12 MB on 9x9, and 50 MB on 19x19.</summary>
    private static readonly RecentlyUsed<NetworkOutputCache> OutputsByGraph = new(kept: 0);

    private readonly Lazy<NetworkOutputCache> _shared;
    private readonly ConcurrentDictionary<string, Lazy<InferenceSession>> _parts = new();
    private readonly ConcurrentDictionary<int, OnnxModel> _resized = new();
    private readonly ModelProto _whole;
    private readonly string _path;
    private readonly bool _cuda;

    private OnnxModel(string path, string hash, bool cuda, ModelProto? whole = null)
    {
        _path = path;
        _cuda = cuda;
        Hash = hash;
        _whole = whole ?? Parse();
        var features = _whole.Graph?.Input.FirstOrDefault(input => input.Name == TensorNames.Features)?.Type?.TensorType?.Shape?.Dim;
        int[] format = Numbers(FormatKey);
        if (format is [> Format])
            throw new InputException($"the model '{path}' comes from a newer release: update the arena.");
        if (format is not [_] || features is not [_, { DimValue: Features.Planes or Features.AllPlanes }, _, _])
            throw new InputException($"the model '{path}' was not made for this arena: use one from arena-train.");
        Planes = (int)features[1].DimValue;
        BoardSize = (int)features[2].DimValue;
        Neighbours = Numbers(NeighboursKey).FirstOrDefault();
        Sizes = Numbers(SizesKey) is [_, ..] sizes ? sizes : [BoardSize];
        _shared = new(() => OutputsByGraph.GetOrAdd(PlainGraphHash(), () => new NetworkOutputCache(1 << 14)));
    }

    public string Hash { get; }

    /// <summary>The size that its inputs and outputs are laid out for. <see cref="ForSize"/> gives the others.</summary>
    public int BoardSize { get; }

    /// <summary>Every size that it plays, in rising order.</summary>
    public IReadOnlyList<int> Sizes { get; }

    /// <summary>How many planes of <see cref="Features"/> it takes.</summary>
    public int Planes { get; }

    /// <summary>Zero for a model without a tower.</summary>
    public int Neighbours { get; }

    /// <summary>For all engines in the process whose models are the same without their towers, as the two agents' are.</summary>
    public NetworkOutputCache SharedOutputs => _shared.Value;

    /// <summary>Shares one copy within the process.</summary>
    /// <param name="outputs">Those that it will be run for, which it must have.</param>
    public static OnnxModel Load(string path, string[] outputs, bool cuda = false)
    {
        string hash = HashOf(path);
        var model = Loaded.GetOrAdd(hash, () => new OnnxModel(path, hash, cuda));
        model.Part(outputs);
        return model;
    }

    /// <summary>Loads a copy for the caller to dispose of.</summary>
    public static OnnxModel Open(string path) => new(path, HashOf(path), Device.IsCuda);

    /// <summary>The part of a graph that some of its outputs need.</summary>
    public static GraphProto GraphFor(GraphProto whole, string[] outputs)
    {
        var needed = outputs.ToHashSet();
        foreach (var node in whole.Node.Reverse().Where(node => node.Output.Any(needed.Contains)))
            needed.UnionWith(node.Input);
        return new GraphProto
        {
            Name = whole.Name,
            Node = { whole.Node.Where(node => node.Output.Any(needed.Contains)) },
            Initializer = { whole.Initializer.Where(constant => needed.Contains(constant.Name)) },
            Input = { whole.Input.Where(input => needed.Contains(input.Name)) },
            Output = { whole.Output.Where(output => outputs.Contains(output.Name)) },
        };
    }

    /// <summary>The same network on another board. It is convolutional, so only the declared lengths change.</summary>
    public OnnxModel ForSize(int size) =>
        size == BoardSize ? this : _resized.GetOrAdd(size, _ => new OnnxModel(_path, Hash, _cuda, Resized(size)));

    public bool Has(string output) => _whole.Graph.Output.Any(known => known.Name == output);

    public void Dispose()
    {
        foreach (var part in _parts.Values.Where(part => part.IsValueCreated))
            part.Value.Dispose();
        foreach (var model in _resized.Values)
            model.Dispose();
    }

    /// <summary>ONNX Runtime runs every node of a graph, so each set of outputs gets a graph of just the nodes that it needs.</summary>
    internal InferenceSession Part(string[] outputs) =>
        _parts.GetOrAdd(string.Join(' ', outputs), _ => new(() => Extract(outputs))).Value;

    private static string HashOf(string path) =>
        File.Exists(path)
            ? EngineFingerprint.OfFile(path)
            : throw new InputException($"the model '{path}' does not exist: correct its path.");

    private string PlainGraphHash() => Convert.ToHexString(SHA256.HashData(GraphFor(_whole.Graph, TensorNames.Plain).ToByteArray()));

    private ModelProto Parse()
    {
        try
        {
            return ModelProto.Parser.ParseFrom(File.ReadAllBytes(_path));
        }
        catch (InvalidProtocolBufferException error)
        {
            throw Damaged(error);
        }
    }

    private int[] Numbers(string key)
    {
        string text = _whole.MetadataProps.FirstOrDefault(entry => entry.Key == key)?.Value ?? "";
        var numbers = new List<int>();
        foreach (string word in text.Split(' '))
            if (int.TryParse(word, out int number))
                numbers.Add(number);
        return [.. numbers];
    }

    private ModelProto Resized(int size)
    {
        var model = _whole.Clone();
        foreach (var lengths in model.Graph.Input.Select(input => input.Type.TensorType.Shape.Dim))
            lengths[2].DimValue = lengths[3].DimValue = size;

        // An output is some numbers for each point, and then perhaps one more, for the pass or for the whole board.
        foreach (var length in model.Graph.Output.Select(output => output.Type.TensorType.Shape.Dim[1]))
        {
            var (perPoint, rest) = Math.DivRem(length.DimValue, BoardSize * BoardSize);
            length.DimValue = (perPoint * size * size) + rest;
        }

        return model;
    }

    private InferenceSession Extract(string[] outputs)
    {
        if (Array.Find(outputs, name => !Has(name)) is { } missing)
            throw new InputException($"the model '{_path}' has no {missing} output: use one that does.");
        try
        {
            var graph = GraphFor(_whole.Graph, outputs);
            using var options = Device.Options(_cuda, graph);
            return new InferenceSession(
                new ModelProto
                {
                    IrVersion = _whole.IrVersion,
                    OpsetImport = { _whole.OpsetImport },
                    Graph = graph,
                }.ToByteArray(),
                options
            );
        }
        catch (OnnxRuntimeException error)
        {
            throw Damaged(error);
        }
    }

    private InputException Damaged(Exception cause) =>
        new($"the model '{_path}' is damaged or is not ONNX: copy it again, or export it again with arena-train.", cause);
}
