using System.Security.Cryptography;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Cli.Experiments;

internal sealed class LearningCommand : Experiment
{
    private const int CurvePoints = 5;
    private const int OpeningMoves = 6;
    private const int RandomOpenings = 2000;

    private readonly Option<string> _openings = Declare.Path(
        "--openings",
        "An SGF file of openings [default: the first six moves of the starter games, or on other sizes four random moves]"
    );
    private readonly Option<int> _size = Declare.Number("--size", "The board size", 9, 2, 19);
    private readonly Option<bool> _emptyBoard = new("--empty-board")
    {
        Description = "Learn and test from the empty board, in place of the recurring openings",
    };
    private readonly Option<string> _opponent = Declare.Path(
        "--opponent",
        "Have the learner and its copy play this kind of engine, such as gnugo, instead of each other",
        "KIND"
    );
    private readonly Option<string> _settings = Declare.Path(
        "--settings",
        "A TOML file with any of the tables [learner], [opponent], [learning] and [analyst]"
    );
    private readonly Option<string> _memory = Declare.Path("--memory", "SGF games that the learner knows from the start", "PATH");
    private readonly Option<int?> _cap = Declare.Number<int?>(
        "--cap",
        "The most positions that the memory keeps",
        null,
        1,
        int.MaxValue
    );
    private readonly Option<int?> _visits =
        Declare.Number<int?>("--visits", "How many visits to search for each move [default: 200]", null, 1, 1e8);
    private readonly Option<int> _seeds = Declare.Number("--seeds", "How many independent runs to make", 3, 1, 1000);
    private readonly Option<int> _games = Declare.Number(
        "--games",
        "How many games each run learns from. It plays whole rounds",
        400,
        0,
        1e6
    );
    private readonly Option<int> _recurring =
        Declare.Number("--recurring", "How many recurring openings each run learns on", 10, 1, 10_000);
    private readonly Option<int> _test = Declare.Number(
        "--test-games",
        "How many test games to play on the recurring openings, shared among the runs",
        800,
        0,
        50_000
    );
    private readonly Option<int> _unseen = Declare.Number(
        "--unseen-games",
        "How many test games to play on the other openings, shared among the runs",
        0,
        0,
        50_000
    );

    public LearningCommand()
        : base("learning", "Measure what the memory gains, by playing a learner against its frozen copy.") =>
        this.AddAll(_size, _emptyBoard, _openings, _opponent, _settings, _memory, _cap, _visits, _seeds, _games, _recurring, _test, _unseen);

    private static List<string> StarterOpenings() =>
        [
            .. ShippedFiles
                .StarterGames.Select(game => new GameRecord { Size = game.Size, Komi = game.Komi, Moves = [.. game.Moves.Take(OpeningMoves)] })
                .DistinctBy(opening => Go.Boards.Orientation.Of(opening.FinalBoard()).Hash)
                .Select(SgfWriter.Write),
        ];

    private static List<string> OpeningsFor(int size)
    {
        if (size == ShippedFiles.BoardSize)
            return StarterOpenings();
        var random = new Openings(new TournamentConfig("openings", default, []) { Size = size, RandomOpenings = RandomMoves.Usual(size) });
        return
        [
            .. Enumerable
                .Range(0, RandomOpenings)
                .Select(random.Get)
                .DistinctBy(opening => Go.Boards.Orientation.Of(opening.FinalBoard()).Hash)
                .Select(SgfWriter.Write),
        ];
    }

    private static string HashOf(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var sizes = new ExperimentSizes(
            parsed.GetValue(_seeds),
            parsed.GetValue(_games),
            parsed.GetValue(_recurring),
            parsed.GetValue(_test),
            parsed.GetValue(_unseen),
            parsed.GetValue(Concurrency)
        )
        {
            BoardSize = parsed.GetValue(_size),
            IsFromEmptyBoard = parsed.GetValue(_emptyBoard),
        };
        if (sizes.Games + sizes.TestGames + sizes.UnseenGames == 0)
            throw new InputException("There is no game to play: raise --games, --test-games or --unseen-games.");
        var openings = parsed.GetValue(_openings) is { } file ? OpeningsFile.Read(file) : OpeningsFor(sizes.BoardSize);
        var design = new ExperimentDesign(
            sizes,
            openings,
            parsed.GetValue(_visits),
            parsed.GetValue(_opponent),
            parsed.GetValue(_settings)
        );
        var before = HashOf(design.ModelPath);
        var played = new List<Game>();
        double seconds = 0.0;
        for (int seed = 1; seed <= sizes.Seeds; seed++)
        {
            Console.Error.WriteLine($"Seed {seed} of {sizes.Seeds}");
            await using var connection = await OpenAsync(parsed, $"seed-{seed}", stop);
            var client = connection.Client;
            await PrepareAsync(parsed, client, stop);
            foreach (var (name, request) in design.StagesOf(seed))
            {
                int code = await PlayAsync(client, request, stop);
                if (code != CommandRunner.Done)
                    return code;
                played.AddRange(Paging.Games(client, new() { Tournament = name }, stop));
            }

            seconds += (await client.Index.GetIndexStatusAsync(new(), cancellationToken: stop)).Status.AnalysisSeconds;
        }

        var stages = played.ToLookup(game => game.Tournament == ExperimentDesign.Learning);
        int rounds = stages[true].Select(game => game.Round).DefaultIfEmpty().Max();
        var result = new ExperimentResult(
            Format: 1,
            sizes.Seeds,
            before,
            HashOf(design.ModelPath),
            Math.Round(seconds, 1),
            [
                .. stages[true]
                    .GroupBy(game => (game.Round - 1) * CurvePoints / rounds)
                    .OrderBy(stretch => stretch.Key)
                    .Select(stretch =>
                        Comparison.Of(
                            $"{stretch.Max(game => game.Round) * design.GamesInRound}",
                            [.. stretch],
                            design.HasOpponent
                        )
                    ),
            ],
            [
                .. stages[false]
                    .GroupBy(game => game.Tournament)
                    .Select(test => Comparison.Of(test.Key, [.. test], design.HasOpponent)),
            ]
        );
        Finish(parsed, result, result.Draw(), result.Print);
        return CommandRunner.Done;
    }

    /// <summary>The pin keeps the control's version until a tournament does.</summary>
    private async Task PrepareAsync(ParseResult parsed, ArenaClient client, CancellationToken stop)
    {
        await client.Index.PinIndexAsync(new() { Version = 1 }, cancellationToken: stop);
        if (parsed.GetValue(_memory) is { } games)
        {
            var totals = await GameUpload.ImportAsync(client, [games], new ImportGamesRequest { Index = true }, stop);
            if (totals.Refused > 0)
                throw new InputException("Some of the games in --memory cannot be read: mend or remove them.");
        }

        using var capping = client.Index.CapIndexAsync(new() { Positions = parsed.GetValue(_cap) ?? 0 }, cancellationToken: stop);
        await IndexProgress.WatchAsync(client, capping.ResponseAsync, stop);
        await client.Index.PinIndexAsync(new(), cancellationToken: stop);
    }
}
