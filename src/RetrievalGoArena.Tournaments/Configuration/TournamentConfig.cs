using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Tournaments.Formats;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Tuning;

namespace RetrievalGoArena.Tournaments.Configuration;

/// <summary>Ends a game once both players have given one side this win rate for so many moves each.</summary>
public sealed record Adjudication(double WinRate, int Moves);

public enum HandicapPlacement
{
    Fixed,

    /// <summary>Black's engine chooses the points.</summary>
    Free,
}

/// <summary>
/// A tournament file, checked and with its defaults filled in. Stored as JSON, so its property names are part of the store's
/// format.
/// </summary>
public sealed record TournamentConfig(string Name, FormatKind Format, IReadOnlyList<EngineSpec> Engines)
{
    public const int MostEngines = 1000;
    public const int MostGamesInRound = 100_000;

    /// <summary>The <see cref="RulesVersion"/> of a tournament that begins now.</summary>
    public const int NewestRules = 1;

    /// <summary>Says how its file is read and its games are ended. It is zero in what release 0.1.0 stored.</summary>
    public int RulesVersion { get; init; }

    public int Size { get; init; } = 9;

    public double Komi { get; init; } = 7;

    public int Handicap { get; init; }

    public HandicapCompensation HandicapCompensation { get; init; }

    public HandicapPlacement HandicapPlacement { get; init; }

    public KoRule Ko { get; init; }

    public bool Suicide { get; init; }

    public ScoringRule Scoring { get; init; }

    /// <summary>Null for no end.</summary>
    public int? Rounds { get; init; } = 1;

    public int GamesPerPair { get; init; } = 2;

    public int Concurrency { get; init; } = 1;

    /// <summary>Seconds. Null leaves it to the clock.</summary>
    public double? MoveTimeout { get; init; } = 60;

    public double StartTimeout { get; init; } = 300;

    public int MoveLimit { get; init; } = 400;

    public int Seed { get; init; }

    /// <summary>One SGF game each. A komi or a handicap that one gives takes the place of the tournament's.</summary>
    public IReadOnlyList<string> Openings { get; init; } = [];

    public bool ShuffleOpenings { get; init; }

    /// <summary>What the organiser is told about the file each time that play starts.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>How many random moves start each pair of games.</summary>
    public int RandomOpenings { get; init; }

    public TimeControl? Clock { get; init; }

    public SprtSettings? Sprt { get; init; }

    /// <summary>A rating ends when its 95% interval is within this many Elo on each side.</summary>
    public double Precision { get; init; } = 100;

    public Adjudication? Adjudication { get; init; }

    /// <summary>Settles disputes about dead stones.</summary>
    public EngineSpec? Referee { get; init; }

    public string? Anchor { get; init; }

    public double AnchorElo { get; init; }

    /// <summary>Whether a ladder takes in any remote bot that connects.</summary>
    public bool Open { get; init; }

    /// <summary>Whether a ladder's own engines play each other too, or only remote bots.</summary>
    public bool HouseGames { get; init; } = true;

    /// <summary>Seconds to wait for absent bots once nothing else can be played.</summary>
    public double BotWait { get; init; } = 600;

    /// <summary>Seconds that a bot has to come back to a game. CGOS's Python client waits up to 35 before it tries.</summary>
    public double ReconnectGrace { get; init; } = 60;

    /// <summary>Whether games go to workers rather than being played by the server.</summary>
    public bool Workers { get; init; }

    /// <summary>Whether it takes only those remote bots that have named its board size.</summary>
    public bool SizeOnRequest { get; init; }

    /// <summary>Whether each game's GTP conversations are written to a file.</summary>
    public bool GtpLog { get; init; }

    /// <summary>Set for a match between two perturbed copies of one engine.</summary>
    public TuningSettings? Tuning { get; init; }

    public LearningSettings Learning { get; init; } = new();

    /// <summary>
    /// Whether it began under release 0.1.0, and goes on as it began: every stone alive by default, no opinion of the arena's
    /// own on dead stones, only the main lines of its openings, and no engine refused for a rule.
    /// </summary>
    public bool KeepsFirstRules() => RulesVersion == 0;

    /// <summary>Whether the memory is refreshed after each round.</summary>
    public bool LearnsByRound() => HasLearner() && Learning.When == LearnWhen.Round;

    public bool HasLearner() => Engines.Any(engine => engine.Learns());

    /// <summary>The format, with no game recorded yet.</summary>
    public TournamentFormat CreateFormat() =>
        TournamentFormat.Create(Format, new FormatSettings(GamesPerPair, Seed, Concurrency, Precision) { References = FixedRatings() });

    public long GamesInRound() => (long)GamesPerPair * CreateFormat().PairsInRound(Engines.Count);

    /// <summary>The tuning after these games, in the order in which they were stored. Null if it is none.</summary>
    public Spsa? ReplayTuning(IEnumerable<GameOutcome> finished)
    {
        if (Tuning is null)
            return null;
        var tuning = new Spsa(Tuning, Engines[0].Name, Seed);
        foreach (var outcome in finished)
            tuning.Record(outcome);
        return tuning;
    }

    /// <summary>The tournament's SPRT after these games, in the order in which they were stored. Null if it has none.</summary>
    public Sprt? ReplaySprt(IEnumerable<GameOutcome> finished)
    {
        if (Sprt is null)
            return null;
        var test = new Sprt(Sprt, Engines[0].Name);
        foreach (var outcome in finished)
            test.Record(outcome);
        return test;
    }

    private IEnumerable<KeyValuePair<string, double>> FixedRatings()
    {
        foreach (var engine in Engines.Where(engine => engine.Kind == EngineKind.Reference))
            if (References.EloOf(EngineFingerprint.Of(engine), Size) is { } elo)
                yield return new(engine.Name, elo);
    }
}
