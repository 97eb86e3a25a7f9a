using RetrievalGoArena.Client;
using RetrievalGoArena.V1;

using var arena = new ArenaClient();
await arena.PlayAsync(Choose);

// Any legal move that does not fill one of its own eyes.
static string Choose(MoveRequest position)
{
    char own = position.Game.Colour == Colour.Black ? 'X' : 'O';
    var moves = position
        .LegalMoves.Where(move => move != "pass" && position.Neighbours(move).Any(next => position.StoneAt(next) != own))
        .ToList();
    return moves.Count == 0 ? "pass" : moves[Random.Shared.Next(moves.Count)];
}
