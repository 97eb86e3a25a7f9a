using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Retrieval.Shapes;

/// <summary>The playing network on one board size, whose mistakes shapes record. Safe to call from several threads.</summary>
public interface IPolicyModel
{
    /// <summary>Changes whenever its expectations would.</summary>
    string Id { get; }

    /// <summary>A probability for each point and then the pass.</summary>
    float[] Prior(Board board, float komi);
}
