using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Tournaments.Scheduling;

/// <summary>Decides who meets in a round.</summary>
public interface IPairing
{
    /// <summary>Hears of every finished game, those from before a restart included.</summary>
    void Record(GameOutcome outcome) { }

    /// <summary>The round's pairs, or none if it cannot be made yet.</summary>
    /// <param name="engines">Those that can be paired, in the file's order.</param>
    IReadOnlyList<(string First, string Second)> Pair(int round, IReadOnlyList<string> engines);
}

/// <summary>Every pair, or in a gauntlet the first engine against each other one. A match is a round robin of two.</summary>
internal sealed class FixedPairing(TournamentConfig config) : IPairing
{
    public IReadOnlyList<(string First, string Second)> Pair(int round, IReadOnlyList<string> engines)
    {
        string[] all = [.. config.Engines.Select(engine => engine.Name)];
        var places =
            config.Format == TournamentFormat.Gauntlet
                ? Enumerable.Range(1, all.Length - 1).Select(second => (First: 0, Second: second))
                : Enumerable
                    .Range(0, all.Length)
                    .SelectMany(second => Enumerable.Range(0, second).Select(first => (First: first, Second: second)));

        // This order spreads each engine's games over the round, and the swap gives it each colour equally often even with one game a pair.
        return
        [
            .. places
                .OrderBy(pair => (pair.First + pair.Second) % all.Length)
                .Select(pair =>
                    (pair.First + pair.Second) % 2 == 1
                        ? (all[pair.First], all[pair.Second])
                        : (all[pair.Second], all[pair.First])
                ),
        ];
    }
}
