using System.Text.Json;
using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.V1;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class StudyTests
{
    [Fact]
    public async Task It_goes_on_where_it_stopped_and_its_findings_outlast_a_rebuild_but_are_no_games()
    {
        await using var arena = await TestArena.StartAsync();
        var first = (await StudyAsync(arena, Small(positions: 6)))[^1];
        await arena.RestartAsync();
        var messages = await StudyAsync(arena, Small(positions: 6));
        Assert.Equal((6, 6, 12), (first.BookPositions, messages[^1].Positions, messages[^1].BookPositions));
        Assert.Contains(messages, progress => progress is { Positions: > 0, Status: null });
        Assert.Equal((1000, 0), (messages[^1].Status.Games, messages[^1].Status.Owed));
        Assert.Empty(arena.Admin.AllGames());
        Assert.Equal(12, arena.Admin.AllGames("study").Count);

        MemoryView Memory() => arena.Get<MemoryService>().OpenInUse().OfSize(7);
        BookMove[] FirstMoves() => Memory().Book.MovesAt(Grid.Of(7), Orientation.Of(new Board(7)), new(Komi: 7));
        var before = FirstMoves();
        Assert.Contains(before, move => move.TotalVisits > move.Visits);
        arena.Admin.Index.RebuildIndex(new());
        Assert.Equal(before, FirstMoves());
        Assert.False(Memory().ShapesFor(ShippedMemory.PolicyFor(7)!.Id).IsEmpty);
        Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
        arena.Admin.Exclusions.CreateExclusion(new() { Tournament = "study" });
        Assert.Empty(FirstMoves());
    }

    [Fact]
    public async Task Its_last_rounds_are_small_so_that_they_follow_up_what_the_earlier_ones_found()
    {
        await using var arena = await TestArena.StartAsync();
        var request = Small(positions: 15);
        request.Concurrency = 1;
        var counts = (await StudyAsync(arena, request)).Select(progress => progress.Positions);
        Assert.Equal(Enumerable.Range(1, 15), counts.Where(count => count > 0).Distinct());
    }

    [Fact]
    public async Task It_gives_way_to_any_game_in_the_middle_of_a_search()
    {
        await using var arena = await TestArena.StartAsync();
        var endless = Small(positions: 1);
        endless.Visits = 1_000_000;
        using var call = arena.Admin.Index.Study(endless);
        arena.Admin.Create("name = 'slow'\nsize = 5" + Mock("slow", "think=600000") + Seat("random", "random"));
        await Eventually.HoldsAsync(() => arena.Get<TimedGames>().AnyGameToken.IsCancellationRequested);
        Assert.True(await call.ResponseStream.MoveNext());
        Assert.Equal((true, 0), (call.ResponseStream.Current.Waiting, call.ResponseStream.Current.Positions));
    }

    [Fact]
    public async Task A_server_studies_the_last_games_board_while_it_is_idle_and_makes_way_for_a_study_that_is_asked_for()
    {
        await using var arena = await TestArena.StartAsync(new() { Studies = true });
        await arena.Admin.ImportAsync(SgfWriter.Write(RandomGames.One(1, 10, size: 7) with { Komi = 9 }), index: true);
        await arena.RestartAsync();
        var store = arena.Get<Storage.ArenaStore>().Games;
        await Eventually.HoldsAsync(() => store.Rows.Any(row => row is { Reason: EndReason.Study, Size: 7, Komi: 9 }));
        Assert.Equal(1, (await StudyAsync(arena, Small(positions: 1)))[^1].Positions);
    }

    [Fact]
    public async Task A_kill_loses_no_finding_that_was_reported_and_none_is_searched_twice()
    {
        using var files = new Scratch();
        string[] study = ["study", "--minutes", "10", "--size", "7", "--visits", "16"];
        using (var doomed = files.Start(study))
        {
            await doomed.UntilAsync("positions studied");
            doomed.Kill();
        }

        int saved = (await files.ListAsync("games", "list", "--tournament", "study")).Count;
        var resumed = JsonElement.Parse(await files.OutputAsync([.. study, "--positions", "20", "--json"]));
        Assert.InRange(saved, 1, int.MaxValue);
        Assert.Equal((20, saved + 20), (resumed.Number("positions"), resumed.Number("book_positions")));
        Assert.Equal(saved + 20, ShippedFiles.ReadMemory(files.In("arena-data")).OfSize(7).Segments.Sum(segment => segment.Games.Count));
        Assert.Contains("all is well", await files.OutputAsync("verify"));
    }

    [Fact]
    public async Task A_request_that_cannot_be_met_says_why()
    {
        await using var arena = await TestArena.StartAsync();
        (StudyRequest Request, string Cause)[] mistakes =
        [
            (new(), "The minutes are 0"),
            (new() { Minutes = 1, Size = 5 }, "not 5x5"),
            (new() { Minutes = 1, Komi = 6.3 }, "The komi is 6.3"),
            (new() { Minutes = 1, Analyst = "gnugo" }, "'gnugo' cannot study"),
            (new() { Minutes = 1, Model = "missing.onnx" }, "does not exist"),
            (new() { Minutes = 1, Playouts = true }, "make katago the analyst"),
            (new() { Minutes = 1, Playouts = true, Analyst = "katago", Size = 5 }, "no shapes on 5x5"),
            (new() { Minutes = 1, Workers = true }, "ARENA_POSTGRES"),
        ];
        foreach (var (request, cause) in mistakes)
            Assert.Contains(cause, (await TestArena.RefusedAsync(StatusCode.InvalidArgument, () => StudyAsync(arena, request))).Message);
    }

    [Fact]
    public async Task A_changed_move_is_explained_by_what_the_memory_came_to_know()
    {
        await using var arena = await TestArena.StartAsync();
        var store = arena.Get<Storage.ArenaStore>().Games;
        int tournament = arena.Get<Server.Games.GameCollections>().GetOrCreate("lessons").Id;
        void Play(int round, string[] moves, params (string Point, float Value)[] known)
        {
            KnownMove Move((string Point, float Value) move) => new(TypedMoves.Read([move.Point], 9).Moves[0].Point, 0, null, 800, move.Value);
            var record = TypedMoves.Read(moves, 9) with { Black = "other", White = "learner" };
            var learner = Storage.Games.Side.Imported with { Memory = round };
            var insights = new Dictionary<int, MoveInsight> { [1] = new([], [], [], []) { Known = [.. known.Select(Move)] } };
            store.Add([new Storage.Games.NewGame(record, tournament, Storage.Games.Side.Imported, learner) { Round = round, Insights = insights }]);
        }

        FindChangedMoveResponse Change() => arena.Admin.Index.FindChangedMove(new() { Tournament = "lessons" });
        Play(1, ["C4", "E5"]);
        Play(2, ["C4", "G6"]);
        Assert.Empty(Change().Explanation);

        // The same position, mirrored.
        Play(3, ["G4", "D6"], ("D6", 0.2f), ("E5", -0.4f));
        Assert.Equal(
            [
                "With White to move here, learner played E5 in round 1 (game 1), and D6 in round 3 (game 3).",
                "Memory version 1 had for E5: nothing known. For D6: nothing known.",
                "Memory version 3 had for E5: 30% by 800 visits of analysis. For D6: 60% by 800 visits of analysis.",
            ],
            Change().Explanation
        );
    }

    private static StudyRequest Small(int positions) => new() { Minutes = 10, Size = 7, Visits = 16, Positions = positions };

    private static async Task<List<StudyResponse>> StudyAsync(TestArena arena, StudyRequest request)
    {
        using var call = arena.Admin.Index.Study(request);
        return await call.ResponseStream.ReadAllAsync().ToListAsync();
    }
}
