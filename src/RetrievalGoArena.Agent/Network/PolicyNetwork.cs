using System.Collections.Concurrent;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Agent.Network;

/// <summary>A playing network's prior as a leaf of the search gets it, for the memory to compare its teachers with.</summary>
public sealed class PolicyNetwork(OnnxModel model, string id) : IPolicyModel
{
    private readonly ConcurrentBag<ModelRunner> _idle = [];

    public string Id => id;

    public float[] Prior(Board board, float komi)
    {
        var runner = _idle.TryTake(out var idle) ? idle : new ModelRunner(model, TensorNames.Plain);
        int symmetry = (int)(Zobrist.Mix(board.Hash) % Grid.Symmetries);
        Features.Write(board, komi, symmetry, history: true, runner.Input(TensorNames.Features), model.Planes);
        runner.Run();
        var output = NetworkOutput.Read(runner, 0, board.Grid, symmetry);
        _idle.Add(runner);
        return output.Prior(board);
    }
}
