using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Server.Execution;

/// <param name="Sgf">The empty board, with its komi and rules.</param>
/// <param name="Positions">How many moves to play, over all the playouts.</param>
/// <param name="Seconds">How long to play at most, once the analyst has started, which can itself take minutes.</param>
internal sealed record PlayoutOrder(string Sgf, int Positions, double Seconds, int Seed);

/// <param name="Playout">Its playout's number, from 0.</param>
/// <param name="Policy">What the point was drawn from.</param>
internal sealed record PlayoutMove(int Playout, int Point, MoveStats[] Policy);

/// <summary>
/// Plays games by drawing each move from an analyst's policy. One evaluation then both teaches a position and makes the next.
/// </summary>
internal static class Playouts
{
    /// <summary>Past this value one side's chance is 99%, and the policy says little about which move wins.</summary>
    private const float DecidedValue = 0.98f;

    public static IEnumerable<PlayoutMove> Play(GameRecord start, int positions, Random random, Func<GameRecord, RawEvaluation> evaluate)
    {
        var game = start;
        var board = start.FinalBoard();
        int playout = 0;
        for (int played = 0; played < positions; played++)
        {
            var evaluation = evaluate(game);
            var policy = Analyst.LikelyMoves(evaluation.Policy, board.Grid, game.Moves.Count).Where(move => board.IsLegal(move.Point)).ToArray();
            int point = Draw(policy, random);
            yield return new PlayoutMove(playout, point, policy);

            game = game with { Moves = [.. game.Moves, new Move(board.ToPlay, point)] };
            board.Play(point);
            bool isOver = point == Move.Pass || Math.Abs(evaluation.Value) > DecidedValue || game.Moves.Count >= board.Grid.Area;
            if (!isOver)
                continue;
            game = start;
            board = start.FinalBoard();
            playout++;
        }
    }

    private static int Draw(MoveStats[] policy, Random random)
    {
        if (policy.Length == 0)
            return Move.Pass;
        float total = policy.Sum(move => move.Value);
        float[] probabilities = Array.ConvertAll(policy, move => move.Value / total);
        return policy[Probabilities.Draw(probabilities, random)].Point;
    }
}
