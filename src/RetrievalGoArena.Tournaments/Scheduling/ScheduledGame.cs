namespace RetrievalGoArena.Tournaments.Scheduling;

/// <summary>A game before it is played. Stored as JSON.</summary>
/// <param name="Number">Its identity within the tournament, from 1. Its seed follows from this.</param>
/// <param name="Opening">Games with the same number here start alike.</param>
public sealed record ScheduledGame(int Number, int Round, string Black, string White, int Opening);

/// <summary>What a schedule needs to know of a finished game.</summary>
/// <param name="BlackScore">1, 0.5 or 0.</param>
public sealed record GameOutcome(int Number, int Round, string Black, string White, double BlackScore)
{
    public double ScoreOf(string engine) =>
        engine == Black ? BlackScore
        : engine == White ? 1 - BlackScore
        : 0;
}
