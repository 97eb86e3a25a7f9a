using Google.Protobuf;
using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage;
using RetrievalGoArena.V1;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class EveryBoardTests
{
    private static readonly int[] Sizes = [9, 13, 7];

    [Fact]
    public async Task One_queue_gives_each_size_its_own_segments_through_merges_exclusions_damage_and_rebuilds()
    {
        await using var arena = await TestArena.StartAsync();
        for (int batch = 0; batch < 9; batch++)
        {
            await arena.Admin.ImportAsync(Mixed(2 * batch, 2), index: true);
            arena.Admin.Index.RefreshIndex(new());
        }

        void AssertHolds(params int[] without)
        {
            foreach (var (turn, size) in Sizes.Index())
                Assert.Equal(Enumerable.Range(1, 18).Where(id => (id - 1) % 3 == turn).Except(without), Learned(arena, size));
            Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
        }

        AssertHolds();
        string[] moves = [.. RandomGames.One(1, 5, 13).Moves.Select(move => Grid.Of(13).Name(move.Point))];
        var found = arena.Admin.Index.FindNeighbours(new() { Size = 13, Moves = { moves }, Count = 2 }).Neighbours;
        Assert.Equal([(2, true), (2, false)], found.Select(near => (near.GameId, near.Exact)));

        arena.Admin.Exclusions.CreateExclusion(new() { GameId = 5 });
        AssertHolds(5);
        arena.Admin.Index.RebuildIndex(new());
        await arena.Admin.ImportAsync(Mixed(18, 1), index: true);
        arena.Admin.Exclusions.CreateExclusion(new() { GameId = 19 });
        AssertHolds(5);

        var writer = arena.Get<MemoryService>().Writer;
        string damaged = writer.Folder.SegmentPath(writer.Current.LearnedBySize()[13].Last().Id);
        await arena.RestartAsync(() => File.AppendAllTextAsync(damaged, "x"));
        arena.Admin.Index.RefreshIndex(new());
        AssertHolds(5);
    }

    [Fact]
    public async Task The_cap_holds_on_each_size_and_an_exclusion_under_it_is_embedded_in_pieces()
    {
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.ImportAsync(Mixed(0, 90), index: true);
        arena.Admin.Index.CapIndex(new() { Positions = 100 });
        arena.Get<MemoryMaintenance>().MovesAtOnce = 100;
        var writer = arena.Get<MemoryService>().Writer;
        int before = writer.Current.Number;
        int excluded = Learned(arena, 13)[0];
        arena.Admin.Exclusions.CreateExclusion(new() { GameId = excluded });

        Assert.DoesNotContain(excluded, Learned(arena, 13));
        Assert.All(Sizes, size => Assert.InRange(writer.Current.LearnedBySize()[size].Sum(entry => entry.Positions), 50, 100));

        // In one piece, the version after the exclusion would have held all 580 positions that are left on that size.
        var after = writer.Folder.ReadVersion(before + 1);
        Assert.InRange(after.LearnedBySize()[13].Sum(entry => entry.Positions), 50, 200);
        Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
    }

    [Fact]
    public async Task Stored_games_are_added_by_one_command_and_exported_with_their_sizes_and_strengths()
    {
        using var files = new Scratch();
        await files.OutputAsync("games", "import", files.Write("games.sgf", Mixed(0, 6)), "--strength", "300");
        Assert.Contains("Added 2 games", (await files.ArenaAsync("index", "add", "--size", "13")).Errors);
        Assert.Contains("Added 4 games", (await files.ArenaAsync("index", "add")).Errors);
        await files.OutputAsync("index", "export", "memory.bin");
        await files.OutputAsync("index", "load", "memory.bin", "--data", "elsewhere");
        foreach (int size in Sizes)
        {
            var here = ShippedFiles.ReadMemory(files.In("arena-data")).OfSize(size).Segments[^1];
            var there = ShippedFiles.ReadMemory(files.In("elsewhere")).OfSize(size).Segments[^1];
            Assert.Equal([300f, 300f], there.Games.Select(game => game.White.Lead));
            static IEnumerable<(ulong, float)> Sums(Segment segment) => segment.Shapes[0].Shapes.ToArray().Select(shape => (shape.Hash, shape.Chosen));
            Assert.Equal(Sums(here), Sums(there));
        }
    }

    [Fact]
    public async Task On_a_larger_board_a_learner_is_reanalysed_and_its_moves_are_explained_by_shapes_that_a_rollback_forgets()
    {
        await using var arena = await TestArena.StartAsync();
        string toml = "size = 13\nmove_limit = 16\nlearning = { analysis_positions = 8 }"
            + Seat("learner", "retrieval", "visits = 2")
            + Seat("control", "retrieval", "visits = 2\nmemory = 'frozen'");
        await arena.Admin.RunAsync($"name = 'large'\nrounds = 2\n{toml}");
        var store = arena.Get<ArenaStore>().Games;

        // In the third game, the learner has Black.
        var insights = store.ReadInsights(3);
        Assert.All(insights.Where(move => move.Key % 2 == 1), move => Assert.Empty(move.Value.Shapes!));
        Assert.Contains(insights[0].Known!, move => move.Visits > 0);
        var shapes = insights.SelectMany(move => move.Value.Shapes!.Select(shape => (Index: move.Key, Shape: shape))).ToList();
        Assert.Contains(shapes, used => used.Shape.Factor != 1);
        Assert.All(shapes, used =>
        {
            var (game, index) = Assert.Single(used.Shape.Examples);
            var board = store.Read(3).Parse().BoardAfter(used.Index);
            Assert.NotNull(ShapeGeometry.Locate(store.Read(game).Parse().BoardAfter(index), board, used.Shape.Point, used.Shape.Radius));
        });

        long shipped = arena.Get<MemoryService>().Writer.Current.Segments[0].Shapes;
        Assert.Equal(shipped, arena.Admin.Index.RollBackIndex(new() { Version = 1 }).Status.Shapes);
    }

    [Fact]
    public async Task A_rebuild_for_another_network_makes_a_version_whose_shapes_only_that_network_uses()
    {
        await using var arena = await TestArena.StartAsync();
        string strong = Mixed(1, 1).Replace("SZ[13]", "SZ[13]BLEAD[400]WLEAD[400]", StringComparison.Ordinal);
        await arena.Admin.ImportAsync(strong, index: true);
        int before = arena.Admin.Index.RefreshIndex(new()).Status.Version;
        await TestArena.RefusedAsync(StatusCode.InvalidArgument, () =>
            arena.Admin.Index.RebuildIndexAsync(new() { Network = ByteString.CopyFromUtf8("junk") }).ResponseAsync
        );

        // A further field, here the model's doc string, makes it another file.
        byte[] model = [.. await File.ReadAllBytesAsync(ShippedFiles.ModelOf(EngineKind.Retrieval, 13)), 0x32, 1, (byte)'x'];
        string own = EngineFingerprint.OfFile(arena.Files.Write("own.onnx", model));
        (bool Shipped, bool Own) Users(int version)
        {
            var view = arena.Get<MemoryService>().Open(version).OfSize(13);
            return (!view.ShapesFor(ShippedMemory.PolicyFor(13)!.Id).IsEmpty, !view.ShapesFor(own).IsEmpty);
        }

        var rebuilt = arena.Admin.Index.RebuildIndex(new() { Network = ByteString.CopyFrom(model) }).Status;
        await arena.RestartAsync();
        Assert.Empty(arena.Admin.Maintenance.Verify(new()).Problems);
        int again = arena.Admin.Index.RebuildIndex(new()).Status.Version;
        int back = arena.Admin.Index.RebuildIndex(new() { ShippedNetwork = true }).Status.Version;
        Assert.Equal([(true, false), (false, true), (false, true), (true, false)], new[] { before, rebuilt.Version, again, back }.Select(Users));
    }

    [Fact]
    public async Task A_finished_tournament_releases_its_frozen_version_and_then_cannot_go_on_without_it()
    {
        await using var arena = await TestArena.StartAsync();
        string frozen = "name = 'old'\nsize = 7\nmove_limit = 2" + Seat("frozen", "retrieval", "visits = 2\nmemory = 'frozen'") + Seat("random", "random");
        await arena.Admin.RunAsync(frozen);
        for (int batch = 0; batch < 16; batch++)
        {
            await arena.Admin.ImportAsync(Mixed((3 * batch) + 2, 1), index: true);
            arena.Admin.Index.RefreshIndex(new());
        }

        int Oldest() => arena.Admin.Index.ListIndexVersions(new()).Versions[0].Version;
        Assert.Equal(1, Oldest());
        Assert.Equal(["old"], arena.Admin.Index.ReleaseIndexVersions(new()).Tournaments);
        Assert.Equal(2, Oldest());
        var refusal = await TestArena.RefusedAsync(StatusCode.FailedPrecondition, () =>
            arena.Admin.Tournaments.ResumeTournamentAsync(new ResumeTournamentRequest { Name = "old", AddRounds = 1 }).ResponseAsync
        );
        Assert.Contains("has released memory version 1", refusal.Message);
    }

    /// <summary>Random games of 20 moves, whose sizes take turns.</summary>
    private static string Mixed(int first, int count) =>
        string.Join('\n', Enumerable.Range(first, count).Select(seed => SgfWriter.Write(RandomGames.One(seed, 20, Sizes[seed % 3]))));

    private static List<int> Learned(TestArena arena, int size) =>
        [.. arena.Get<MemoryService>().OpenInUse().OfSize(size).LearnedSegments.SelectMany(segment => segment.Games).Select(game => game.Id)];
}
