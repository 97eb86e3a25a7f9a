using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Serving;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Memories;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

public class AgentTests
{
    /// <summary>Black leads by ten once the two white stones on its side are taken, and by little with them.</summary>
    private static readonly GameRecord Unfinished = Position(
        Stone.Black,
        "....XXO..",
        ".X..XXO..",
        "....XXO.O",
        "XXXXXXOOO",
        "..O.XXO..",
        "....XXO..",
        ".O..XXOOO",
        "....XXO..",
        "....XXO.."
    ) with
    {
        Komi = 7,
        Black = "black",
        White = "white",
    };

    [Theory]
    [InlineData(EngineKind.Baseline, 50, 1)]
    [InlineData(EngineKind.Retrieval, 50, 2)]
    [InlineData(EngineKind.Uct, 200, 2)]
    public void Each_agent_beats_a_random_player(EngineKind kind, int visits, int threads)
    {
        var played = Play(Engine(EngineKind.Random), Engine(kind, visits, threads));
        Assert.Equal((EndReason.Counted, Stone.White), (played.Reason, played.Record.Result.Winner));
        Assert.Equal(visits, played.Record.Notes[1].Visits);
    }

    [Theory]
    [InlineData(7, 0)]
    [InlineData(13, 4)]
    [InlineData(19, 9)]
    public void The_agent_gives_a_random_player_a_handicap_and_takes_most_of_any_board(int size, int handicap)
    {
        var start = Order.Start with { Size = size, Komi = 0.5 };
        if (handicap > 0)
            start = start with { Handicap = handicap, SetUp = Handicap.Stones(size, handicap), FirstToPlay = Stone.White };
        var order = Order with { Start = start, MoveLimit = 5 * size * size };
        var played = Play(Engine(EngineKind.Random), Engine(EngineKind.Retrieval, 2, resigns: false), order);
        Assert.Equal((EndReason.Counted, Stone.White), (played.Reason, played.Record.Result.Winner));
        Assert.InRange(-played.Record.FinalBoard().AreaScore(komi: 0), size * size / 2, size * size);
    }

    [Theory]
    [InlineData(EngineKind.Baseline)]
    [InlineData(EngineKind.Retrieval)]
    [InlineData(EngineKind.Uct)]
    public void An_agent_captures_dead_stones_before_it_passes(EngineKind kind)
    {
        var board = Play(Engine(kind, 200), Mock("stones=0"), Order with { Start = Unfinished with { Komi = -20 } })
            .Record.FinalBoard();
        Assert.All(board.Rows(), row => Assert.DoesNotContain('O', row[..5]));
    }

    [Theory]
    [InlineData(EngineKind.Baseline)]
    [InlineData(EngineKind.Retrieval)]
    public void An_agent_considers_its_own_eye_only_beside_a_chain_that_is_short_of_liberties(EngineKind kind)
    {
        var start = Position(
            Stone.Black,
            ".X.....X.",
            "XX....OXX",
            "......OOO",
            ".........",
            ".........",
            ".........",
            "OOOOO....",
            "XXXXO....",
            ".X.XO...."
        );
        var everyMove = new Dictionary<string, double> { ["try_root_moves"] = 1 };
        using var agent = BuiltInEngines.Create(new EngineSpec("agent", kind) { Visits = 82, Parameters = everyMove }, () => Starter);
        agent.StartGame(new GameSetup(start, Stone.Black), CancellationToken.None);
        var board = start.FinalBoard();
        var candidates = ((IExaminer)agent).Examine(new Turn(board, []), CancellationToken.None);
        string[] considered = [.. candidates.Select(candidate => board.Grid.Name(candidate.Line[0]))];
        Assert.DoesNotContain("A9", considered);
        Assert.DoesNotContain("A1", considered);
        Assert.Contains("J9", considered);
    }

    [Theory]
    [InlineData(true, EndReason.Resignation)]
    [InlineData(false, EndReason.Counted)]
    public void A_lost_game_is_resigned_unless_that_is_forbidden(bool resigns, EndReason reason)
    {
        var loser = BuiltInEngines.Create(new EngineSpec("loser", EngineKind.Baseline) { Visits = 20, Resign = resigns }, () =>
            Starter
        );
        var start = Order.Start with { SetUp = Handicap.Stones(9, 3), FirstToPlay = Stone.White };
        var played = Play(Engine(EngineKind.Baseline, 20), loser, Order with { Start = start });
        Assert.Equal((reason, Stone.Black), (played.Reason, played.Record.Result.Winner));
    }

    [Theory]
    [InlineData(0, EndReason.Resignation)]
    [InlineData(4, EndReason.MoveLimit)]
    public void White_plays_on_for_longer_where_blacks_extra_stones_are_a_handicap(int handicap, EndReason reason)
    {
        var start = Order.Start with { Size = 13, Komi = 0.5, Handicap = handicap, SetUp = Handicap.Stones(13, 4), FirstToPlay = Stone.White };
        var played = Play(Engine(EngineKind.Baseline, 16), Engine(EngineKind.Baseline, 4), Order with { Start = start, MoveLimit = 56 });
        Assert.Equal(reason, played.Reason);
    }

    [Fact]
    public void A_seed_fixes_a_game_and_other_seeds_vary_it()
    {
        string Game(int seed) =>
            string.Concat(
                Play(
                    Engine(EngineKind.Baseline, 24),
                    Engine(EngineKind.Retrieval, 24),
                    Order with
                    {
                        Seed = seed,
                        MoveLimit = 16,
                    }
                ).Record.Moves
            );
        Assert.Equal(Game(1), Game(1));
        Assert.InRange(Enumerable.Range(1, 8).Select(Game).Distinct().Count(), 7, 8);
    }

    [Fact]
    public void Two_agents_that_may_not_resign_leave_nothing_to_dispute()
    {
        var spec = new EngineSpec("agent", EngineKind.Retrieval) { Visits = 50, Resign = false };
        using var judge = BuiltInEngines.Create(spec, () => Starter);
        foreach (int seed in Enumerable.Range(1, 3))
        {
            var played = Play(
                BuiltInEngines.Create(spec, () => Starter),
                Engine(EngineKind.Baseline, 50, resigns: false),
                Order with
                {
                    Seed = seed,
                }
            );
            judge.StartGame(new GameSetup(played.Record, Stone.Black), default);
            Assert.Equal(
                (EndReason.Counted, 0),
                (played.Reason, judge.DeadStones(new Turn(played.Record.FinalBoard(), played.Record.Moves), default)!.Value.Count)
            );
        }
    }

    [Theory]
    [InlineData("baseline")]
    [InlineData("retrieval")]
    [InlineData("general")]
    public void The_shipped_int8_model_stays_near_the_float_model(string agent)
    {
        INetwork Load(string form) =>
            new OnnxNetwork(
                OnnxModel.Load(Path.Combine(AppContext.BaseDirectory, "models", $"{agent}{form}.onnx"), TensorNames.Plain),
                new RulesAndKomi(7)
            );
        using INetwork small = Load(".int8"),
            full = Load("");
        var outputs = ShippedFiles
            .StarterGames.Take(12)
            .SelectMany(game => game.Positions())
            .Select(at => (at.Board, Small: small.Evaluate(at.Board, 0), Full: full.Evaluate(at.Board, 0)));

        // Both bounds are well below the networks' distance from their teacher.
        Assert.InRange(outputs.Average(at => Probabilities.Divergence(at.Small.Prior(at.Board), at.Full.Prior(at.Board))), 1e-6, 0.02);
        Assert.InRange(outputs.Average(at => Math.Abs(at.Small.Value - at.Full.Value)), 1e-6, 0.1);
    }

    [Fact]
    public void It_speaks_GTP()
    {
        string stones = string.Concat(Unfinished.SetUp.Select(stone => $"play {stone.Colour} {Grid.Of(9).Name(stone.Point)}\n"));
        string[] replies = Converse(
            "1 protocol_version\r\n\n# a comment\nboardsize 5\nboardsize 9\nfixed_handicap 2\nplay w C3\nplay w\nundo\nplay w E5\nundo\ntime_settings 60 0 0\ntime_left w 30 0\ngenmove w\nfly\nclear_board\nkomi 7\n"
                + stones
                + "final_status_list dead\nfinal_score\nquit\nname\n"
        );
        Assert.Equal(
            ["=1 2", "=", "= C3 G7", "? illegal move", "? syntax error", "? cannot undo", "=", "=", "=", "="],
            replies[..1].Concat(replies[2..11])
        );
        Assert.StartsWith("? unacceptable size: its model plays 7x7 to 19x19 only", replies[1]);
        Assert.Matches("^= [A-J][1-9]$", replies[11]);
        Assert.Equal(["? unknown command", "= C5\nB3", "= B+20", "="], replies[12..13].Concat(replies[^3..]));
    }

    [Fact]
    public void A_damaged_model_gets_a_sentence()
    {
        using var files = new Scratch();
        var spec = new EngineSpec("x", EngineKind.Baseline)
        {
            Model = files.Write("cut.onnx", File.ReadAllBytes(ShippedFiles.ModelOf(EngineKind.Baseline))[..5000]),
        };
        Assert.Contains(
            "is damaged or is not ONNX: copy it again",
            Assert.Throws<InputException>(() => BuiltInEngines.ModelOf(spec)).Message
        );
        Assert.Contains(
            "has no policy output",
            Assert.Throws<InputException>(() => BuiltInEngines.ModelOf(spec with { Model = ShippedFiles.KeyModel })).Message
        );
    }

    private static IEngine Engine(EngineKind kind, int? visits = null, int threads = 1, bool resigns = true) =>
        BuiltInEngines.Create(
            new EngineSpec("agent", kind)
            {
                Visits = visits,
                Threads = threads,
                Resign = resigns,
            },
            () => Starter
        );

    private static string[] Converse(string commands)
    {
        using var engine = Engine(EngineKind.Retrieval, 10);
        using var output = new StringWriter();
        new GtpServer(engine, "test", "1", size: 9, seed: 1).Run(new StringReader(commands), output);
        return output.ToString().Split("\n\n", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
    }
}
