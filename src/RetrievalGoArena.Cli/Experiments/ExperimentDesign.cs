using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Cli.Experiments;

/// <param name="Games">How many each seed learns from.</param>
/// <param name="Recurring">How many openings each seed learns on.</param>
/// <param name="TestGames">Further games on those, over all seeds.</param>
/// <param name="UnseenGames">Further games on the other openings, over all seeds.</param>
internal sealed record ExperimentSizes(int Seeds, int Games, int Recurring, int TestGames, int UnseenGames, int Concurrency)
{
    public int BoardSize { get; init; } = 9;

    /// <summary>Whether the learning games and the tests that repeat them start from the empty board.</summary>
    public bool IsFromEmptyBoard { get; init; }
}

/// <summary>The tournaments of a learning experiment. Each seed learns, and is then tested with its memory fixed.</summary>
internal sealed class ExperimentDesign
{
    public const string Learner = "learner";
    public const string Control = "control";
    public const string Opponent = "opponent";
    public const string Learning = "learning";

    private readonly TomlSection _settings;
    private readonly TomlSection _learner;
    private readonly TomlSection? _opponent;
    private readonly IReadOnlyList<string> _openings;
    private readonly string _folder;

    /// <param name="settingsFile">May hold the tables learner, opponent, learning and analyst.</param>
    /// <param name="opponent">A kind of engine.</param>
    public ExperimentDesign(
        ExperimentSizes sizes,
        IReadOnlyList<string> openings,
        int? visits,
        string? opponent,
        string? settingsFile
    )
    {
        Sizes = sizes;
        _openings = openings;
        _folder = settingsFile is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(settingsFile))!;
        _settings = TomlSection
            .Parse(settingsFile is null ? "" : UserText.Read(settingsFile), settingsFile ?? "The experiment")
            .Allow([Learner, Opponent, Learning, "analyst"]);
        TomlSection Table(string name) => _settings.Section(name) ?? TomlSection.Of($"The {name}");
        _learner = Table(Learner)
            .With(("name", Learner), ("kind", Table(Learner).Text("kind") ?? "retrieval"), ("visits", visits));
        _opponent =
            opponent is null && !_settings.Has(Opponent) ? null : Table(Opponent).With(("name", Opponent), ("kind", opponent));
        var learner = EngineSection.Read(_learner, _folder, []);
        if (!learner.Learns())
            throw _learner.Mistake(
                "kind",
                "the learner needs a memory that learns: use the kind retrieval or katago-retrieval, and leave 'memory' out."
            );
        if (_opponent is not null && EngineSection.Read(_opponent, _folder, []).Kind == EngineKind.Remote)
            throw _opponent.Mistake("kind", "an experiment takes no remote bot: run its program as a gtp engine.");
        int needed = (sizes.Seeds * OpeningsInSeed) + Math.Sign(sizes.UnseenGames);
        if (openings.Count < needed)
            throw new InputException(
                $"There are {openings.Count} openings, and this needs {needed}: give more, or lower --recurring or --seeds."
            );
        ModelPath = BuiltInEngines.ModelPathOf(learner, sizes.BoardSize)
            ?? learner.Model
            ?? Environment.GetEnvironmentVariable("KATAGO_MODEL")
            ?? "";
        BuiltInEngines.Inspect(learner, sizes.BoardSize, frozenMemory: 0);
    }

    public ExperimentSizes Sizes { get; }

    public string ModelPath { get; }

    public bool HasOpponent => _opponent is not null;

    /// <summary>A round plays each recurring opening with both colours.</summary>
    public int GamesInRound => 2 * Sizes.Recurring;

    private int OpeningsInSeed => Sizes.IsFromEmptyBoard ? 0 : Sizes.Recurring;

    /// <param name="seed">From 1. Each has recurring openings of its own.</param>
    public IEnumerable<(string Name, CreateTournamentRequest Request)> StagesOf(int seed)
    {
        var recurring = _openings.Skip((seed - 1) * OpeningsInSeed).Take(OpeningsInSeed);
        var unseen = _openings.Skip(Sizes.Seeds * OpeningsInSeed).ToList();
        int Share(int games) => 2 * (int)Math.Ceiling(games / (2.0 * Sizes.Seeds));
        string fixedMemory = "learning = { when = \"never\" }";
        if (Sizes.Games > 0)
        {
            var learning = _settings.Section(Learning) ?? TomlSection.Of(Learning);
            string analyst = _settings.Section("analyst")?.With(("name", "analyst")).Inline() is { } table
                ? $"\nanalyst = {table}"
                : "";
            string own =
                $"learning = {learning.With(("from", learning.Has("from") ? null : new[] { Learner })).Inline()}{analyst}";
            yield return Stage(Learning, seed, Math.Max(1, Sizes.Games / GamesInRound), GamesInRound, own, recurring);
        }

        if (Sizes.TestGames > 0)
            yield return Stage("recurring", seed, 1, Share(Sizes.TestGames), fixedMemory, recurring);
        int start = (seed - 1) * unseen.Count / Sizes.Seeds;
        if (Sizes.UnseenGames > 0)
            yield return Stage(
                "unseen",
                seed,
                1,
                Share(Sizes.UnseenGames),
                fixedMemory,
                [.. unseen[start..], .. unseen[..start]]
            );
    }

    private (string, CreateTournamentRequest) Stage(
        string name,
        int seed,
        int rounds,
        int games,
        string learning,
        IEnumerable<string> openings
    )
    {
        TomlSection?[] engines = [_opponent, _learner, _learner.With(("name", Control), ("memory_version", 1))];
        string toml = $"""
            name = "{name}"
            format = "{(HasOpponent ? "gauntlet" : "match")}"
            size = {Sizes.BoardSize}
            komi = 7
            seed = {seed}
            rounds = {rounds}
            games_per_pair = {games}
            concurrency = {Sizes.Concurrency}
            {learning}
            engine = [{string.Join(", ", engines.OfType<TomlSection>().Select(engine => engine.Inline()))}]
            """;
        return (
            name,
            new CreateTournamentRequest
            {
                Toml = toml,
                Folder = _folder,
                Openings = { openings },
            }
        );
    }
}
