using Microsoft.ML.OnnxRuntime;

namespace RetrievalGoArena.Agent.Network;

/// <summary>One thread's buffers for running a model on one position at a time.</summary>
public sealed class ModelRunner : IDisposable
{
    private static readonly string[] InputNames = [OnnxModel.Input];
    private static long _runs;

    private readonly InferenceSession _session;
    private readonly RunOptions _options = new();
    private readonly string[] _outputNames;
    private readonly OrtValue[] _inputs;
    private readonly OrtValue[] _outputs;

    public ModelRunner(OnnxModel model, params string[] outputs)
    {
        (_session, _outputNames) = (model.Session, outputs);
        Input = new float[Features.Planes * model.BoardSize * model.BoardSize];
        Outputs = [.. outputs.Select(name => new float[_session.OutputMetadata[name].Dimensions[1]])];
        _inputs = [OrtValue.CreateTensorValueFromMemory(Input, [1, Features.Planes, model.BoardSize, model.BoardSize])];
        _outputs = [.. Outputs.Select(output => OrtValue.CreateTensorValueFromMemory(output, [1, output.Length]))];
    }

    /// <summary>How many positions this process has run through any model.</summary>
    public static long Runs => Interlocked.Read(ref _runs);

    public float[] Input { get; }

    public IReadOnlyList<float[]> Outputs { get; }

    public void Run()
    {
        _session.Run(_options, InputNames, _inputs, _outputNames, _outputs);
        Interlocked.Increment(ref _runs);
    }

    public void Dispose()
    {
        foreach (var value in _inputs.Concat(_outputs))
            value.Dispose();
        _options.Dispose();
    }
}
