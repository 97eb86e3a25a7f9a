using System.Collections.Concurrent;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Keys;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Keys from a frozen trunk and its principal components. It always runs on the CPU, so that keys agree between machines.</summary>
public sealed class KeyNetwork(string path) : IKeyModel
{
    /// <summary>Keys are made at one komi, so that they depend on the position alone.</summary>
    public const double Komi = 7;

    private readonly OnnxModel _model = OnnxModel.Load(path, OnnxModel.Key);
    private readonly ConcurrentBag<ModelRunner> _idle = [];

    public string Id => _model.Hash;

    public int BoardSize => _model.BoardSize;

    public void Embed(Board board, int symmetry, Span<sbyte> key)
    {
        var runner = _idle.TryTake(out var idle) ? idle : new ModelRunner(_model, OnnxModel.Key);
        Features.Write(board, Komi, symmetry, history: false, runner.Input);
        runner.Run();
        Key.Quantise(runner.Outputs[0], key);
        _idle.Add(runner);
    }
}
