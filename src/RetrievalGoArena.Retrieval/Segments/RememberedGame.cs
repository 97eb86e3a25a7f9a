using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>As much of a game as the memory keeps.</summary>
/// <param name="Id">The stored game's id. Starter games count down from -1.</param>
/// <param name="Outcome">For Black: 1, 0 or -1. Null where the result says nothing about the board.</param>
/// <param name="Stones">The set-up stones and then the moves, each packed into a number.</param>
public sealed record RememberedGame(int Id, float Komi, int? Outcome, int SetUpCount, short[] Stones)
{
    public int MoveCount => Stones.Length - SetUpCount;

    public static RememberedGame Of(int id, GameRecord game) =>
        new(
            id,
            (float)game.Komi,
            game.Result.IsOnTheBoard ? game.Result.ValueFor(Stone.Black) : null,
            game.SetUp.Count,
            [.. game.SetUp.Concat(game.Moves).Select(move => (short)(move.Colour.Sign() * (move.Point + 2)))]
        );

    public Move MoveAt(int index) => Unpack(Stones[SetUpCount + index]);

    public GameRecord ToRecord(int size) =>
        new()
        {
            Size = size,
            Komi = Komi,
            SetUp = [.. Stones.Take(SetUpCount).Select(Unpack)],
            Moves = [.. Stones.Skip(SetUpCount).Select(Unpack)],
            Result = Outcome switch
            {
                null => default,
                0 => new(ResultKind.Draw),
                _ => new(ResultKind.Win, Outcome > 0 ? Stone.Black : Stone.White),
            },
        };

    private static Move Unpack(short packed) => new(packed > 0 ? Stone.Black : Stone.White, Math.Abs(packed) - 2);
}
