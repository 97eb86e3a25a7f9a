using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>A remembered position near the one asked about.</summary>
/// <param name="MoveIndex">How many of the game's moves lead to it.</param>
/// <param name="Symmetry">Turns the game to match the query.</param>
/// <param name="IsExact">Whether it is the very same position.</param>
public sealed record Neighbour(RememberedGame Game, int MoveIndex, int Symmetry, float Distance, bool IsExact)
{
    /// <summary>The result for the player who was to move there, if it says anything about the board.</summary>
    public int? Outcome => Game.Outcome * Game.MoveAt(MoveIndex).Colour.Sign();

    /// <summary>The move played there, on the query's board.</summary>
    public int NextPoint(Grid grid) => grid.Turn(Game.MoveAt(MoveIndex).Point, Symmetry);
}
