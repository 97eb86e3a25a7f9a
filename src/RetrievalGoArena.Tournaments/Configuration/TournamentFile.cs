using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Tournaments.Formats;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tournaments.Configuration;

/// <summary>Reads a tournament file, and finds every mistake that can be found before a game starts.</summary>
public sealed class TournamentFile
{
    private const double Day = 86_400;

    private static readonly string[] Keys =
    [
        "name",
        "format",
        "size",
        "komi",
        "handicap",
        "handicap_compensation",
        "handicap_placement",
        "ko",
        "suicide",
        "scoring",
        "rounds",
        "games_per_pair",
        "concurrency",
        "move_timeout",
        "start_timeout",
        "move_limit",
        "seed",
        "openings",
        "shuffle_openings",
        "random_openings",
        "anchor",
        "anchor_elo",
        "open",
        "house_games",
        "size_on_request",
        "bot_wait",
        "reconnect_grace",
        "workers",
        "gtp_log",
        "clock",
        "sprt",
        "precision",
        "adjudication",
        "referee",
        "learning",
        "analyst",
        "engine",
        "tuning",
        "parameter",
        "tuned",
    ];

    /// <summary>The tables of engines that do not play.</summary>
    private static readonly string[] Helpers = ["referee", "analyst"];

    /// <summary>Keeps the place of an engine whose table has a mistake, while the rest of the file is checked.</summary>
    private static readonly EngineSpec Unreadable = new("", EngineKind.Random);

    private readonly TomlSection _root;
    private readonly string _folder;

    /// <param name="source">The file's name in messages.</param>
    /// <param name="folder">What relative paths start from.</param>
    /// <param name="overrides">TOML whose keys take the place of the file's.</param>
    public TournamentFile(string text, string source, string folder, string overrides = "")
    {
        _root = TomlSection.Parse(text, source).With(TomlSection.Parse(overrides, source));
        _folder = folder;
    }

    /// <summary>Whether it has numbers to tune, and is not the closing test of tuned ones.</summary>
    public bool IsTuning => (_root.Has("parameter") || _root.Has("tuning")) && !_root.Has("tuned");

    public string? OpeningsPath => EngineSection.PathIn(_root, "openings") is { } path ? Path.Combine(_folder, path) : null;

    /// <summary>The openings file's games, checked, as one SGF text each.</summary>
    public IReadOnlyList<string> ReadOpenings() =>
        OpeningsPath is { } path ? At(_root, "openings", () => OpeningsFile.Read(path)) ?? [] : [];

    /// <param name="inspect">Throws if an engine cannot play in this tournament.</param>
    /// <param name="openings">Stands in for the openings file, which may be on another machine.</param>
    /// <param name="stored">Finds the tournament of a name, if it has begun.</param>
    public TournamentConfig Read(
        IReadOnlyList<EngineSpec> registered,
        Action<EngineSpec, TournamentConfig> inspect,
        IReadOnlyList<string>? openings = null,
        Func<string, TournamentConfig?>? stored = null
    )
    {
        var mistakes = new MistakeList();
        _root.CollectMistakesIn(mistakes);
        string name = _root.Attempt(ReadName) ?? "";
        _root.Allow(Keys);
        int players = _root.Sections("engine").Count;
        var sections = _root.Sections("engine").Concat(Helpers.Select(_root.Section).OfType<TomlSection>()).ToList();
        var specs = sections.ConvertAll(section =>
            section.Attempt(() => EngineSection.Read(section, _folder, registered, Misplaced)) ?? Unreadable
        );
        var begun = stored?.Invoke(name);
        var config = ReadSettings(
            new TournamentConfig(name, _root.Word<FormatKind>("format") ?? FormatKind.RoundRobin, specs[..players])
            {
                RulesVersion = begun?.RulesVersion ?? TournamentConfig.NewestRules,
                Referee = _root.Section("referee") is null ? null : specs[players],
            }
        );
        var listed = openings ?? _root.Attempt(ReadOpenings) ?? [];
        if (_root.IsSound)
            config = At(_root, "openings", () => OpeningsFile.Apply(config, listed, _root.Has("komi"), _root.Has("handicap"), begun)) ?? config;
        bool areEnginesSound = sections.TrueForAll(section => section.IsSound);
        config = config with { Learning = ReadLearning(config, _root.Section("analyst") is null ? null : specs[^1], areEnginesSound) };
        if (areEnginesSound && (IsTuning || _root.Has("tuned")))
            config = _root.Attempt(() => TuningSection.Read(_root, config, Misplaced)) ?? config;

        // A key that could not be read has its default by now, which would mislead the checks between keys.
        if (mistakes.Count == 0)
            CheckWhole(config);
        foreach (var (section, spec) in sections.Zip(specs).Where(engine => engine.First.IsSound))
            CheckEngine(section, spec, config, inspect);
        mistakes.ThrowIfAny();
        return config.Format == FormatKind.Rating
            ? config with { Engines = [.. config.Engines, .. References.On(config.Size).Select(reference => reference.Spec)] }
            : config;
    }

    private static string? Misplaced(string key) =>
        Keys.Contains(key) ? $"'{key}' belongs to the tournament: move it above the first line that starts with [." : null;

    /// <summary>Notes any mistake at this key, and then returns null.</summary>
    private static T? At<T>(TomlSection section, string key, Func<T> read, string prefix = "")
        where T : class
    {
        try
        {
            return read();
        }
        catch (InputException mistake)
        {
            section.Note(key, prefix + mistake.Message);
            return null;
        }
    }

    private static void CheckEngine(TomlSection section, EngineSpec spec, TournamentConfig config, Action<EngineSpec, TournamentConfig> inspect)
    {
        if (!config.KeepsFirstRules())
            CheckRules(section, spec, config);
        EngineSpec Inspected()
        {
            inspect(spec, config);
            return spec;
        }

        At(section, Array.Find(["model", "command"], section.Has) ?? "kind", Inspected, $"engine '{spec.Name}': ");
    }

    private static void CheckRules(TomlSection section, EngineSpec spec, TournamentConfig config)
    {
        var traits = spec.Kind.Traits();
        string engine = $"engine '{spec.Name}': the {spec.Kind.Word()} kind";
        if (config.Suicide && !traits.PlaysSuicide)
            section.Note("kind", $"{engine} cannot play with suicide: leave it out, or set suicide = false.");
        if (config.Scoring == ScoringRule.Territory && !traits.PlaysTerritory && config.Engines.Contains(spec))
            section.Note("kind", $"{engine} cannot play by territory: leave it out, or score by area.");
        if (spec.Seconds < traits.FewestSeconds)
            section.Note("seconds", $"{engine} cannot keep to under {traits.FewestSeconds} second a move: give 'playouts'.");
    }

    private static SprtSettings ReadSprt(TomlSection sprt)
    {
        sprt.Allow(["elo0", "elo1", "alpha", "beta"], Misplaced);
        var settings = new SprtSettings(
            sprt.Number("elo0", -1000, 1000) ?? 0,
            sprt.Number("elo1", -1000, 1000)
                ?? throw sprt.Mistake("elo1", "the SPRT needs 'elo1', the gain to test for: add it, such as elo1 = 30."),
            sprt.Number("alpha", 1e-6, 0.49) ?? 0.05,
            sprt.Number("beta", 1e-6, 0.49) ?? 0.05
        );
        return settings.Elo1 > settings.Elo0 ? settings : throw sprt.Mistake("elo1", "'elo1' must be above 'elo0'.");
    }

    private string ReadName()
    {
        string name = _root.Text("name")
            ?? throw _root.Mistake("name", "the tournament has no 'name': add one at the top, such as name = \"autumn\".");
        return EngineSpec.NameProblem(name) is { } problem ? throw _root.Mistake("name", problem) : name;
    }

    private LearningSettings ReadLearning(TournamentConfig config, EngineSpec? analyst, bool areNamesKnown)
    {
        var names = config.Open || !areNamesKnown ? null : config.Engines.Select(engine => engine.Name).ToList();
        return _root.Attempt(() => LearningSettings.Read(_root.Section("learning"), analyst, names, Misplaced)) ?? new();
    }

    private void CheckWhole(TournamentConfig config)
    {
        CheckEngines(config);
        CheckCombinations(config);
        if (At(_root, "handicap", () => Handicap.Stones(config.Size, config.Handicap)) is not null)
            At(_root, "openings", () => new Openings(config));
    }

    private TournamentConfig ReadSettings(TournamentConfig config)
    {
        int size = _root.Whole("size", Grid.MinSize, Grid.MaxSize) ?? config.Size;
        int handicap = _root.Whole("handicap", 0, 9) ?? 0;
        var adjudication = _root.Section("adjudication")?.Allow(["win_rate", "moves"], Misplaced);
        bool isOnClock = _root.Has("clock") || (config.Engines.Count > 0 && config.Engines.All(engine => engine.Clock is not null));
        bool pairsOnDemand = config.CreateFormat().PairsOnDemand;
        bool hasLastRound = !pairsOnDemand && !_root.Has("sprt") && config.Format != FormatKind.Rating;
        return config with
        {
            Size = size,
            Komi = _root.Number("komi", -Openings.LargestKomi, Openings.LargestKomi) ?? (handicap > 0 ? Openings.HandicapKomi : config.Komi),
            Handicap = handicap,
            HandicapCompensation = ReadCompensation(),
            HandicapPlacement = _root.Word<HandicapPlacement>("handicap_placement") ?? config.HandicapPlacement,
            Ko = _root.Word<KoRule>("ko") ?? config.Ko,
            Suicide = _root.Flag("suicide") ?? false,
            Scoring = _root.Word<ScoringRule>("scoring") ?? (config.KeepsFirstRules() ? ScoringRule.Area : ScoringRule.Auto),
            Rounds = _root.Whole("rounds", 1, 1_000_000) ?? (hasLastRound ? 1 : null),
            GamesPerPair = _root.Whole("games_per_pair", 1, TournamentConfig.MostGamesInRound) ?? config.GamesPerPair,
            Concurrency = _root.Whole("concurrency", 1, 2000) ?? config.Concurrency,
            MoveTimeout = _root.Number("move_timeout", 0.01, 7 * Day) ?? (isOnClock ? null : config.MoveTimeout),
            StartTimeout = _root.Number("start_timeout", 0.01, Day) ?? config.StartTimeout,
            MoveLimit = _root.Whole("move_limit", 1, 10_000) ?? Math.Max(100, 5 * size * size),
            Seed = _root.Whole("seed", 0, int.MaxValue) ?? 0,
            ShuffleOpenings = _root.Flag("shuffle_openings") ?? false,
            RandomOpenings = _root.Whole("random_openings", 0, size * size / 4) ?? 0,
            Clock = ClockSection.ReadIn(_root, Misplaced),
            Sprt = _root.Section("sprt") is { } sprt ? sprt.Attempt(() => ReadSprt(sprt)) : null,
            Precision = _root.Number("precision", 10, 1000) ?? config.Precision,
            Adjudication = adjudication is null
                ? null
                : new(adjudication.Number("win_rate", 0.51, 1) ?? 0.97, adjudication.Whole("moves", 1, 1000) ?? 3),
            Anchor = _root.Text("anchor"),
            AnchorElo = _root.Number("anchor_elo", -10_000, 10_000) ?? 0,
            Open = _root.Flag("open") ?? pairsOnDemand,
            HouseGames = _root.Flag("house_games") ?? true,
            SizeOnRequest = _root.Flag("size_on_request") ?? false,
            GtpLog = _root.Flag("gtp_log") ?? false,
            Workers = _root.Flag("workers") ?? false,
            BotWait = _root.Number("bot_wait", 0, 7 * Day) ?? config.BotWait,
            ReconnectGrace = _root.Number("reconnect_grace", 0, Day) ?? config.ReconnectGrace,
        };
    }

    private HandicapCompensation ReadCompensation()
    {
        const string Key = "handicap_compensation";
        string word = _root.Text(Key) ?? "none";
        HandicapCompensation? compensation = word.ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal).Replace('−', '-') switch
        {
            "none" => HandicapCompensation.None,
            "n-1" => HandicapCompensation.AllButOneStone,
            "n" => HandicapCompensation.EveryStone,
            _ => null,
        };
        if (compensation is null)
            _root.Note(Key, $"'{Key}' cannot be '{word}': use \"none\", \"n-1\" or \"n\".");
        return compensation ?? HandicapCompensation.None;
    }

    private void CheckEngines(TournamentConfig config)
    {
        var names = config.Engines.Select(engine => engine.Name).ToList();
        var sections = _root.Sections("engine");
        if (names.Count < 2 && !config.Open && config.Format != FormatKind.Rating)
            _root.Note("engine", "a tournament needs at least two engines: add an [[engine]] table for each.");
        if (names.Count > TournamentConfig.MostEngines)
            _root.Note("engine", $"a tournament takes at most {TournamentConfig.MostEngines} engines: split it.");
        if (config.CreateFormat().EngineCountProblem(names.Count) is { } problem)
            _root.Note("format", problem);
        for (int index = 0; index < names.Count; index++)
            if (names.IndexOf(names[index]) < index)
                sections[index].Note("name", $"two engines are called '{names[index]}': rename one.");
        if (config.Anchor is { } anchor && !names.Contains(anchor))
            _root.Note("anchor", $"'anchor' names no engine here: {Words.Suggest(anchor, names)}");
    }

    private void CheckCombinations(TournamentConfig config)
    {
        var format = config.CreateFormat();
        bool isRating = config.Format == FormatKind.Rating;
        string[] analysts = [.. EngineKinds.Where(traits => traits.CanAnalyse).Select(kind => kind.Word())];
        (bool IsWrong, string Key, string Problem)[] checks =
        [
            (!double.IsInteger(2 * config.Komi), "komi", "'komi' must be a whole or a half number."),
            (
                config.GamesInRound() > TournamentConfig.MostGamesInRound,
                "games_per_pair",
                $"a round would hold over {TournamentConfig.MostGamesInRound:N0} games: play fewer in more rounds."
            ),
            (
                config.Sprt is not null && !format.AllowsSprt,
                "sprt",
                "an SPRT compares two engines: add format = \"match\"."
            ),
            (_root.Has("precision") && !isRating, "precision", "'precision' applies to a rating: add format = \"rating\"."),
            (
                isRating && config.Size < References.SmallestSize,
                "size",
                "the references play 7x7 to 19x19 only: use such a size."
            ),
            (
                isRating && config.Engines.Any(engine => References.Names.Contains(engine.Name)),
                "engine",
                "a reference has this engine's name: give it another."
            ),
            (
                _root.Has("openings") && config.RandomOpenings > 0,
                "random_openings",
                "give 'openings' or 'random_openings', not both."
            ),
            (
                _root.Has("openings") && config.Handicap > 0,
                "handicap",
                "give 'openings' or 'handicap', not both: an opening may hold its own stones."
            ),
            (
                config.HandicapPlacement == HandicapPlacement.Free && (config.Handicap == 0 || config.RandomOpenings > 0),
                "handicap_placement",
                "free placement needs a 'handicap', and no 'openings' or 'random_openings'."
            ),
            (
                config.ShuffleOpenings && config.Openings.Count == 0,
                "shuffle_openings",
                "'shuffle_openings' needs 'openings': name an SGF file."
            ),
            (
                _root.Has("anchor_elo") && config.Anchor is null,
                "anchor_elo",
                "'anchor_elo' needs an 'anchor': name the engine that has this rating."
            ),
            (
                config.Referee is not null && config.Scoring == ScoringRule.Area,
                "referee",
                "a referee engine settles dead stones, and under scoring = \"area\" there are none: leave 'scoring' out."
            ),
            (
                config.Referee is { } referee && !referee.Kind.Traits().CanReferee,
                "referee",
                "this kind of engine cannot judge dead stones: use baseline, gnugo, katago or gtp."
            ),
            (
                config.Learning.Analyst is { } analyst && !analyst.Kind.Traits().CanAnalyse,
                "analyst",
                $"this kind of engine cannot analyse: use {string.Join(", ", analysts[..^1])} or {analysts[^1]}."
            ),
            (
                config.Learning.Analyst?.Seconds is not null,
                "analyst",
                "an analyst's budget is in visits: give 'visits' in place of 'seconds'."
            ),
            (
                config.Referee?.Clock is not null || config.Learning.Analyst?.Clock is not null,
                config.Referee?.Clock is null ? "analyst" : "referee",
                "an engine that does not play has no 'clock': remove it."
            ),
            (_root.Has("open") && !format.PairsOnDemand, "open", "'open' applies to a ladder: add format = \"ladder\"."),
            (
                _root.Has("house_games") && !format.PairsOnDemand,
                "house_games",
                "'house_games' applies to a ladder: add format = \"ladder\"."
            ),
        ];
        foreach (var (isWrong, key, problem) in checks)
            if (isWrong)
                _root.Note(key, problem);
    }
}
