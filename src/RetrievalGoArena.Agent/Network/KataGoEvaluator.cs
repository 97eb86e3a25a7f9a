using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Agent.Network;

/// <summary>KataGo's raw network, in the place of our own.</summary>
/// <param name="start">The game so far, from which every board evaluated goes on with the colours alternating.</param>
/// <param name="cancel">Gives the token of the call in progress.</param>
internal sealed class KataGoEvaluator(KataGoNetwork network, GameRecord start, Func<CancellationToken> cancel) : INetwork
{
    public void Evaluate(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<NetworkOutput> outputs)
    {
        for (int index = 0; index < positions.Length; index++)
        {
            var raw = network.Evaluate(RecordOf(positions[index].Board), positions[index].Symmetry, cancel());
            float[] logits = Array.ConvertAll(raw.Policy, probability => MathF.Log(probability + 1e-7f));
            outputs[index] = new NetworkOutput(logits, raw.Value, raw.Ownership);
        }
    }

    public void Dispose() => network.Dispose();

    private GameRecord RecordOf(Board board)
    {
        if (board.MoveCount > 0)
        {
            var moves = board
                .Played.ToArray()
                .Select(
                    (point, index) => new Move((board.MoveCount - index) % 2 == 0 ? board.ToPlay : board.ToPlay.Opponent(), point)
                );
            return start with { Moves = [.. start.Moves, .. moves.Skip(start.Moves.Count)] };
        }

        // A set-up position gives Black the turn, so White gets it by a pass.
        return start with
        {
            SetUp = board.ToSetUp(),
            Moves = board.ToPlay == Stone.White ? [new(Stone.Black, Move.Pass)] : [],
        };
    }
}
