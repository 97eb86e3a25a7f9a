using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>What the search asks about a leaf. Values run from -1 to 1 for the player to move. Each search thread has its own.</summary>
public interface IEvaluator : IDisposable
{
    /// <param name="prior">Filled with a chance for each point and then the pass. The search never tries a move whose chance is zero.</param>
    float Evaluate(Board board, Span<float> prior);

    /// <summary>The value of a game that two passes have ended.</summary>
    float EvaluateEnd(Board board);
}
