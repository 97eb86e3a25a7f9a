using Microsoft.ML.OnnxRuntime;

namespace RetrievalGoArena.Agent.Network;

/// <summary>One thread's buffers for running a part of a model. A row is one position's or one neighbour's share of a buffer.</summary>
public sealed class ModelRunner : IDisposable
{
    private static long _runs;

    private readonly InferenceSession _session;
    private readonly RunOptions _options = new();
    private readonly string[] _inputNames;
    private readonly string[] _outputNames;
    private readonly Port[] _inputs;
    private readonly Port[] _outputs;
    private readonly Dictionary<(int, int), (OrtValue[] Inputs, OrtValue[] Outputs)> _bound = [];

    /// <param name="mostRows">The largest batch, or the most neighbours.</param>
    public ModelRunner(OnnxModel model, string[] outputs, int mostRows = 1)
    {
        _session = model.Part(outputs);
        _outputNames = outputs;
        MostRows = mostRows;
        _inputNames = [.. _session.InputNames];
        _inputs = [.. _inputNames.Select(name => new Port(_session.InputMetadata[name], mostRows))];
        _outputs = [.. outputs.Select(name => new Port(_session.OutputMetadata[name], mostRows))];
    }

    /// <summary>How many positions this process has run through any model.</summary>
    public static long Runs => Interlocked.Read(ref _runs);

    public int MostRows { get; }

    public Span<float> Input(string name, int row = 0) => _inputs[Array.IndexOf(_inputNames, name)].Row(row);

    /// <param name="index">Its place among the outputs asked for.</param>
    public ReadOnlySpan<float> Output(int index, int row = 0) => _outputs[index].Row(row);

    public void Run(int positions = 1, int neighbours = 0)
    {
        if (!_bound.TryGetValue((positions, neighbours), out var values))
        {
            OrtValue Bind(Port port) => port.Bind(port.HoldsNeighbours ? neighbours : positions);
            _bound[(positions, neighbours)] = values = (Array.ConvertAll(_inputs, Bind), Array.ConvertAll(_outputs, Bind));
        }

        _session.Run(_options, _inputNames, values.Inputs, _outputNames, values.Outputs);
        Interlocked.Add(ref _runs, positions);
    }

    public void Dispose()
    {
        foreach (var value in _bound.Values.SelectMany(values => values.Inputs.Concat(values.Outputs)))
            value.Dispose();
        _bound.Clear();
        _options.Dispose();
    }

    private sealed class Port
    {
        private readonly long[] _rowShape;
        private readonly int _rowLength;
        private readonly float[] _buffer;

        public Port(NodeMetadata metadata, int mostRows)
        {
            _rowShape = [.. metadata.Dimensions.Skip(1).Select(length => (long)length)];
            _rowLength = (int)_rowShape.Aggregate((product, length) => product * length);
            _buffer = new float[mostRows * _rowLength];
            HoldsNeighbours = metadata.SymbolicDimensions[0] == TensorNames.Neighbours;
        }

        public bool HoldsNeighbours { get; }

        public Span<float> Row(int row) => _buffer.AsSpan(row * _rowLength, _rowLength);

        public OrtValue Bind(int rows) =>
            OrtValue.CreateTensorValueFromMemory(
                OrtMemoryInfo.DefaultInstance,
                _buffer.AsMemory(0, rows * _rowLength),
                [rows, .. _rowShape]
            );
    }
}
