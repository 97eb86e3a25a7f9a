using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;

namespace RetrievalGoArena.Tournaments.Configuration;

public enum LearnWhen
{
    /// <summary>After each round in which a learner plays. The next round waits for it.</summary>
    Round,
    Games,
    Schedule,
    Never,
}

/// <summary>Whose games a tournament gives to the memory, when, and how deeply they are searched again. Stored as JSON.</summary>
public sealed record LearningSettings
{
    /// <summary>The analyst searches this many times as deep as the learner, unless it is told otherwise.</summary>
    private const int Deeper = 8;

    public LearnWhen When { get; init; }

    /// <summary>Games or minutes between refreshes, where those count.</summary>
    public double Every { get; init; }

    /// <summary>Only games with one of these engines. Null for all.</summary>
    public IReadOnlyList<string>? From { get; init; }

    /// <summary>
    /// How many positions are searched again for each game, on average. Null leaves it to whether a learner plays.
    /// </summary>
    public int? AnalysisPositions { get; init; }

    /// <summary>The most that one refresh may wait for that.</summary>
    public double AnalysisSeconds { get; init; } = 600;

    public EngineSpec? Analyst { get; init; }

    public static LearningSettings Read(
        TomlSection? section,
        EngineSpec? analyst,
        IReadOnlyList<string>? names,
        Func<string, string?> misplaced
    )
    {
        var usual = new LearningSettings { Analyst = analyst };
        if (section is null)
            return usual;
        section.Allow(["when", "games", "minutes", "from", "analysis_positions", "analysis_seconds"], misplaced);
        var when = section.Word<LearnWhen>("when") ?? usual.When;
        foreach (var (key, needs) in new[] { ("games", LearnWhen.Games), ("minutes", LearnWhen.Schedule) })
        {
            string problem = $"when = \"{needs.Word()}\" and '{key}' go together: give both.";
            if (section.Has(key) && when != needs)
                throw section.Mistake(key, problem);
            if (!section.Has(key) && when == needs)
                throw section.Mistake("when", problem);
        }

        if (names is not null && section.Texts("from")?.FirstOrDefault(name => !names.Contains(name)) is { } unknown)
            throw section.Mistake(
                "from",
                $"'from' names '{unknown}', which does not play here: {Words.Suggest(unknown, names)}"
            );
        return usual with
        {
            When = when,
            Every = section.Whole("games", 1, 1_000_000) ?? section.Number("minutes", 0.01, 1_000_000) ?? 0,
            From = section.Texts("from"),
            AnalysisPositions = section.Whole("analysis_positions", 0, 1000),
            AnalysisSeconds = section.Number("analysis_seconds", 0.1, 86_400) ?? usual.AnalysisSeconds,
        };
    }

    public bool Takes(string black, string white) =>
        When != LearnWhen.Never && (From is null || From.Contains(black) || From.Contains(white));

    public int PositionsFor(TournamentConfig config) => AnalysisPositions ?? (config.HasLearner() || Analyst is not null ? 8 : 0);

    /// <summary>Without an analyst of its own, the first learner looks again, more deeply.</summary>
    public (EngineSpec Engine, int Visits) AnalystFor(TournamentConfig config)
    {
        var learner = config.Engines.FirstOrDefault(engine => engine.Learns());
        var analyst = Analyst ?? learner ?? new EngineSpec("analyst", EngineKind.Retrieval);
        return (analyst, Analyst?.Visits ?? Deeper * Math.Min(learner?.Visits ?? 200, 1_000_000));
    }
}
