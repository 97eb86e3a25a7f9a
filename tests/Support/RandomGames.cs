namespace RetrievalGoArena.Tests;

internal static class RandomGames
{
    /// <summary>Legal moves from a seed, counted as they stand.</summary>
    public static GameRecord One(int seed, int moves = 30, int size = 9, Rules rules = default)
    {
        var (random, board, played) = (new Random(seed), new Board(size, rules), new List<Move>());
        while (played.Count < moves)
        {
            int[] legal = [.. Enumerable.Range(0, size * size).Where(board.IsLegal)];
            played.Add(new Move(board.ToPlay, legal.Length == 0 ? Move.Pass : legal[random.Next(legal.Length)]));
            board.Play(played[^1]);
        }

        return new GameRecord
        {
            Size = size,
            Komi = 7,
            Rules = rules,
            Moves = played,
            Black = $"p{seed % 3}",
            White = $"q{seed % 4}",
            Result = GameResult.FromScore(board.AreaScore(7)),
        };
    }

    public static string Sgf(int firstSeed, int count, int moves = 30) =>
        string.Join('\n', Enumerable.Range(firstSeed, count).Select(seed => SgfWriter.Write(One(seed, moves))));

    public static GameRecord Turned(this GameRecord game, int symmetry) =>
        game with
        {
            Moves = [.. game.Moves.Select(move => move with { Point = Grid.Of(game.Size).Turn(move.Point, symmetry) })],
        };
}
