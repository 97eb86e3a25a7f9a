using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class BookTests
{
    private static readonly RulesAndKomi Usual = new(Komi: 7);
    private static readonly Grid Grid = Grid.Of(9);

    [Fact]
    public void Values_are_passed_back_by_minimax_through_turned_positions()
    {
        var memory = Of(
            Line("", ("D4", 600, 0.2f), ("E5", 400, 0.1f)),
            Line("F6", ("D4", 700, -0.1f), ("C3", 290, -0.3f), ("A1", 10, 0.9f)),
            Line("D6 F4", ("E5", 1000, -0.5f))
        );

        // The reply looked worth -0.1 to White and is worth 0.5. The 0.9 of a move that was hardly searched is not believed.
        Assert.Equal([("D4", -0.5f, 2600), ("E5", 0.1f, 400)], Known(memory, ""));
        Assert.Equal(("E5", 0.1f), (Grid.Name(Moves(memory, "").MaxBy(move => move.Value).Point), Book.ValueOf(Moves(memory, ""))));
        Assert.Empty(KnownMoves.At(memory, new Board(9), new RulesAndKomi(Komi: 6)));
        Assert.Null(memory.Match(new Board(9)));
    }

    [Fact]
    public void Only_the_deeper_of_two_analyses_counts_and_a_shallow_one_below_overrules_nothing()
    {
        var memory = Of(Line("", ("E5", 1000, 0.3f)), Line("", ("C3", 100, 0.9f)), Line("E5", ("C3", 100, 0.8f)));
        Assert.Equal([("E5", 0.3f, 1100)], Known(memory, ""));
    }

    [Theory]
    [InlineData(1600, "E5")]
    [InlineData(6400, "C3")]
    public void Only_a_far_deeper_analysis_replaces_one_of_the_shipped_study(int visits, string counted)
    {
        var memory = Of(Line("", ("E5", 300, 0.3f)) with { Id = -1001 }, Line("", ("C3", visits, 0.9f)));
        Assert.Equal(counted, Grid.Name(Assert.Single(Moves(memory, "")).Point));
    }

    [Fact]
    public void By_default_study_and_reanalysis_go_beyond_the_shipped_study()
    {
        Assert.All(Next(Starter, 20, visits: 1600), line => Assert.Empty(Moves(Starter, line)));

        var game = RememberedGame.Of(1, TypedMoves.Read(["F5", "A1", "E5"], 9) with { Komi = 7 });
        var targets = Assert.Single(ReanalysisSelector.Choose([game, game with { Id = 2 }], Starter, perGame: 50, visits: 400));
        Assert.Equal([2], targets.Select(target => target.MoveIndex));
    }

    [Fact]
    public void Study_starts_at_the_empty_board_prefers_likely_and_close_lines_and_repeats_nothing()
    {
        Assert.Equal([""], Next(Of(), 5));
        var root = Line("", ("E5", 500, 0), ("D4", 450, -0.05f), ("B2", 50, -0.8f));
        Assert.Equal(["E5", "D4", "B2"], Next(Of(root), 5));
        Assert.Equal(["E5 C3", "D4"], Next(Of(root, Line("E5", ("C3", 1000, 0))), 2));
        Assert.DoesNotContain("E5 C3", Next(Of(root, Line("E5", ("C3", 1000, -0.95f))), 5));
        Assert.Equal([""], Next(Of(root), 5, visits: 10_000));
    }

    [Fact]
    public void Study_follows_the_lines_that_games_took()
    {
        var lost = TypedMoves.Read(["C2", "E5"], 9) with { Komi = 7, Result = GameResult.Parse("W+R") };
        var root = Line("", ("E5", 900, 0), ("D4", 100, -0.3f));
        var memory = View(Embed([root, .. Enumerable.Range(1, 8).Select(id => RememberedGame.Of(id, lost))]));
        Assert.Equal(["E5", "C2", "D4"], Next(memory, 3));
    }

    [Fact]
    public void Study_goes_down_a_likely_line_with_a_steady_lead_before_it_turns_to_a_rare_move()
    {
        string[] line = ["E5", "C3", "G7", "C7", "G3", "E3", "E7"];
        RememberedGame Forced(int moves) => Line(string.Join(' ', line[..moves]), (line[moves], 1000, moves % 2 == 0 ? 0.6f : -0.6f));
        var root = Line("", ("E5", 950, 0.6f), ("D4", 50, 0.4f));
        var memory = Of([root, .. Enumerable.Range(1, line.Length - 1).Select(Forced)]);
        Assert.Equal([string.Join(' ', line), "D4"], Next(memory, 2));
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(-1, false)]
    public void Starter_games_choose_the_opponents_moves_but_not_the_studied_sides(int idSign, bool followsBoth)
    {
        var game = TypedMoves.Read(["C2", "C7", "E5"], 9) with { Komi = 7 };
        var games = Enumerable.Range(1, 8).Select(id => RememberedGame.Of(idSign * id, game));
        var next = Next(View(Embed([Line("", ("E5", 1000, 0)), Line("C2", ("E5", 1000, 0)), .. games])), 5);
        Assert.Contains("C2 E5", next);
        Assert.Equal(followsBoth, next.Contains("C2 C7"));
    }

    [Fact]
    public void The_agent_follows_the_book_and_says_so()
    {
        var memory = Of(Line("E5 C4", ("H2", 100_000, 0.8f)));
        var game = TypedMoves.Read(["E5", "C4"], 9) with { Komi = 7 };
        Reply Play(double trust)
        {
            var spec = new EngineSpec("agent", EngineKind.Retrieval) { Visits = 50, Parameters = new Dictionary<string, double> { ["trust"] = trust } };
            using var engine = BuiltInEngines.Create(spec, () => memory);
            engine.StartGame(new GameSetup(game, Stone.Black), default);
            return engine.Play(new Turn(game.FinalBoard(), game.Moves), default);
        }

        var reply = Play(trust: 1);
        Assert.Equal(new KnownMove(reply.Point!.Value, 0, null, 100_000, 0.8f), Assert.Single(reply.Insight!.Known!));
        Assert.Equal("H2", Grid.Name(reply.Point.Value));
        Assert.NotEqual(reply.Point, Play(trust: 0).Point);
    }

    [Fact]
    public void The_agent_varies_among_the_books_equal_moves_after_the_opening_too()
    {
        const string Opening = "F5 D5 E7 D3 C6 C5 F3 B6 G7 E6";
        var memory = Of(Line(Opening, ("E2", 900_000, 0.1f), ("D2", 100_000, 0.1f), ("G4", 100_000, -0.3f)));
        var game = TypedMoves.Read(Words(Opening), 9) with { Komi = 7 };
        using var engine = BuiltInEngines.Create(new EngineSpec("agent", EngineKind.Retrieval) { Visits = 8 }, () => memory);
        string Play(int seed)
        {
            engine.StartGame(new GameSetup(game, Stone.Black, seed), default);
            return Grid.Name(engine.Play(new Turn(game.FinalBoard(), game.Moves), default).Point!.Value);
        }

        Assert.Equal(["D2", "E2"], Enumerable.Range(0, 24).Select(Play).Distinct().Order());
    }

    [Fact]
    public void A_search_overrules_a_book_that_has_less_evidence_or_lacks_its_move()
    {
        BookOption[] book = [new(Point: 1, Visits: 100, new(-0.5f, Evidence: 30)), new(Point: 2, Visits: 100, new(0.5f, Evidence: 30))];
        Candidate? Draw(int best, int visits) =>
            BookChoice.Draw([new([best], visits, WinRate: 0.4, Prior: 0.9), new([2], Visits: 0, WinRate: 0.1, Prior: 0.1)], book, new Random(1));
        var drawn = Draw(best: 1, visits: 100)!;
        Assert.Equal((2, 0.75), (drawn.Line[0], drawn.WinRate));
        Assert.Null(Draw(best: 1, visits: 200));
        Assert.Null(Draw(best: 3, visits: 100));
    }

    private static MemoryView Of(params RememberedGame[] lines) => View(Embed(lines));

    private static string[] Words(string moves) => moves.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static RememberedGame Line(string moves, params (string Point, int Visits, float Value)[] found)
    {
        var line = RememberedGame.Of(1, TypedMoves.Read([.. Words(moves), found[0].Point], 9) with { Komi = 7 });
        short Parse(string name) => Grid.TryParse(name, out int point) ? (short)point : throw new ArgumentException(name);
        return line with
        {
            IsStudy = true,
            Stats = [.. found.Select(move => new MoveStats((ushort)(line.MoveCount - 1), Parse(move.Point), move.Visits, move.Value, true))],
        };
    }

    private static BookMove[] Moves(MemoryView memory, string moves) =>
        memory.Book.MovesAt(Grid, Orientation.Of(TypedMoves.Read(Words(moves), 9).FinalBoard()), Usual);

    private static IEnumerable<(string, float, int)> Known(MemoryView memory, string moves) =>
        Moves(memory, moves).Select(move => (Grid.Name(move.Point), move.Value, move.TotalVisits));

    private static List<string> Next(MemoryView memory, int count, int visits = 1000) =>
        new StudyPlanner(memory, Usual, visits).Choose(count, new HashSet<ulong>()).ConvertAll(line => string.Join(' ', line.Select(Grid.Name)));
}
