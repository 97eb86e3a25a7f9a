using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tournaments.Formats;

/// <summary>Files and the store spell these in kebab case, so a member's name is part of their format.</summary>
public enum FormatKind
{
    RoundRobin,
    Gauntlet,
    Swiss,
    Match,
    Ladder,
    Rating,
}

/// <summary>What the formats need to know of a tournament's file.</summary>
internal sealed record FormatSettings(int GamesPerPair = 2, int Seed = 0, int Concurrency = 1, double Precision = 0)
{
    /// <summary>Its engines that have a fixed rating.</summary>
    public IEnumerable<KeyValuePair<string, double>> References { get; init; } = [];
}

/// <summary>Who there is to pair in a round.</summary>
/// <param name="Listed">Every engine of the tournament, in the file's order.</param>
/// <param name="Available">Those that can be paired now.</param>
/// <param name="MayMeet">Whether a game between two of them could start now.</param>
public sealed record Entrants(IReadOnlyList<string> Listed, IReadOnlyList<string> Available, Func<string, string, bool> MayMeet);

/// <summary>Everything that differs between formats: who meets whom, how large a round is, and when the next may begin.</summary>
public abstract class TournamentFormat
{
    /// <summary>
    /// Whether a round is made whenever engines are free, from those engines alone. Such a tournament has no last round
    /// unless its file gives one, and can take in visiting bots.
    /// </summary>
    public virtual bool PairsOnDemand => false;

    /// <summary>Whether its engines and openings may change when it is resumed.</summary>
    public virtual bool AllowsChanges => false;

    /// <summary>
    /// Whether it leaves a remote bot alone while another tournament has reserved it. Otherwise it reserves its own.
    /// </summary>
    public virtual bool YieldsBots => false;

    public virtual bool AllowsSprt => false;

    /// <summary>Whether the games recorded so far are all that it needs.</summary>
    public virtual bool IsComplete => false;

    /// <summary>The format with its usual settings, to ask what it allows.</summary>
    public static TournamentFormat Create(FormatKind kind) => Create(kind, new FormatSettings());

    internal static TournamentFormat Create(FormatKind kind, FormatSettings settings) =>
        kind switch
        {
            FormatKind.RoundRobin => new RoundRobinFormat(),
            FormatKind.Gauntlet => new GauntletFormat(),
            FormatKind.Swiss => new SwissFormat(settings.GamesPerPair),
            FormatKind.Match => new MatchFormat(),
            FormatKind.Ladder => new LadderFormat(settings),
            FormatKind.Rating => new RatingFormat(settings),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    /// <summary>Whether a round may begin before the last has ended.</summary>
    /// <param name="learnsByRound">Whether an engine is to have learned each round before it plays the next.</param>
    public virtual bool RoundsOverlap(bool learnsByRound) => !learnsByRound;

    /// <summary>What is wrong with this number of engines, if anything.</summary>
    public virtual string? EngineCountProblem(int engines) => null;

    public abstract int PairsInRound(int engines);

    /// <summary>Hears of every finished game, those from before a restart included.</summary>
    public virtual void Record(GameOutcome outcome) { }

    /// <summary>The round's pairs, or none if it cannot be made yet.</summary>
    public abstract IReadOnlyList<(string First, string Second)> Pair(int round, Entrants entrants);

    /// <summary>
    /// Orders pairs of places in a list so that each engine's games are spread over the round, and swaps every other pair
    /// so that it has each colour equally often even with one game a pair.
    /// </summary>
    private protected static List<(string First, string Second)> Spread(
        IReadOnlyList<string> engines,
        IEnumerable<(int First, int Second)> places
    )
    {
        var pairs = new List<(string First, string Second)>();
        foreach (var (first, second) in places.OrderBy(pair => (pair.First + pair.Second) % engines.Count))
        {
            bool swaps = (first + second) % 2 == 0;
            pairs.Add(swaps ? (engines[second], engines[first]) : (engines[first], engines[second]));
        }

        return pairs;
    }
}
