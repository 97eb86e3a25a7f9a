using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Training.SelfPlay;

/// <summary>What a search made of a position.</summary>
/// <param name="Policy">Each move's share of the visits.</param>
/// <param name="Value">For the player to move.</param>
internal sealed record Searched(Half[] Policy, float Value);

/// <summary>A game of self-play, with its searches.</summary>
/// <param name="searches">One for each of its last moves. Those before were random, and teach nothing.</param>
internal sealed class PlayedGame(GameRecord record, int generation, Searched[] searches)
{
    public GameRecord Record { get; } =
        record with
        {
            Notes = System.Collections.Immutable.ImmutableDictionary<int, MoveNote>.Empty,
        };

    /// <summary>The one that learned from it first.</summary>
    public int Generation => generation;

    public int Length => Record.Moves.Count;

    /// <summary>The first move that was searched.</summary>
    public int First { get; } = record.Moves.Count - searches.Length;

    /// <summary>Reanalyse replaces them.</summary>
    public Searched[] Searches { get; set; } = searches;

    /// <summary>The target network's value before each move, where a method asks for them.</summary>
    public float[] Appraisals { get; set; } = [];

    public Stone[] Owners { get; } = OwnersAfter(record);

    /// <summary>Whether the players ended it, rather than the limit on moves.</summary>
    public bool IsFinished => Record.Moves is [.., { IsPass: true }, { IsPass: true }];

    public Searched this[int index] => Searches[index - First];

    /// <summary>For the player of a move, who need not have got to play it.</summary>
    public int Outcome(int index) => Record.Result.ValueFor(index % 2 == 0 ? Stone.Black : Stone.White);

    /// <summary>The game as any other program would read it, with each search's win rate.</summary>
    public GameRecord ToSgfRecord() =>
        Record with
        {
            Notes = Enumerable
                .Range(First, Searches.Length)
                .ToDictionary(
                    index => index,
                    index => new MoveNote
                    {
                        BlackWinRate = Math.Round((1 + (this[index].Value * Record.Moves[index].Colour.Sign())) / 2, 3),
                    }
                ),
        };

    private static Stone[] OwnersAfter(GameRecord record)
    {
        var owners = new Stone[record.Size * record.Size];
        record.FinalBoard().FindOwners(owners);
        return owners;
    }
}
