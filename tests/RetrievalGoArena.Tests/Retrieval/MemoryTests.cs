using CsCheck;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public class MemoryTests
{
    private static readonly Segment Games = Embed(1, 30);

    [Fact]
    public void A_turned_board_gets_turned_neighbours() =>
        Gen.Select(Gen.Int[1, 40], Gen.Int[8, 25], Gen.Int[0, 7])
            .Check(40, test =>
            {
                var (seed, moves, symmetry) = test;
                var (game, memory, grid) = (RandomGames.One(seed, moves), View(Games), Grid.Of(9));
                var (plain, turned) = (
                    memory.Nearest(game.FinalBoard(), 5),
                    memory.Nearest(game.Turned(symmetry).FinalBoard(), 5)
                );
                Assert.Equal(
                    plain.Select(near => (near.Newest.Game.Id, near.Distance, grid.Turn(near.Newest.NextPoint(grid), symmetry))),
                    turned.Select(near => (near.Newest.Game.Id, near.Distance, near.Newest.NextPoint(grid)))
                );
                if (seed > 30)
                    return;
                var first = turned[0].Newest;
                Assert.Equal((seed, moves, true), (first.Game.Id, first.MoveIndex, turned[0].IsExact));
                Assert.Equal(game.Turned(symmetry).FinalBoard().Rows(), first.Game.BoardAfter(9, moves).Rows(first.Symmetry));
            });

    [Fact]
    public void A_position_with_one_stone_moved_mostly_finds_its_game()
    {
        int found = Enumerable
            .Range(1, 30)
            .Count(seed =>
            {
                var board = RandomGames.One(seed, 19).FinalBoard();
                board.Play(Enumerable.Range(0, 81).Last(board.IsLegal));
                return View(Games).Nearest(board, 1)[0].Newest.Game.Id == seed;
            });
        Assert.InRange(found, 18, 30);
    }

    [Fact]
    public void A_position_is_kept_once_with_all_its_games()
    {
        var game = RandomGames.One(5);
        var segment = Embed(game, game.Turned(6));
        Assert.Equal((30, 60), (segment.Count, segment.Positions));
        Assert.Equal([2, 1], View(segment).Match(game.BoardAfter(12))!.Occurrences.Select(match => match.Game.Id));
    }

    [Fact]
    public void Merging_and_saving_change_no_answer()
    {
        var parts = View(Embed(1, 10), Embed(11, 10), Embed(21, 10));
        var whole = View(SegmentFile.Read(SegmentFile.Write(SegmentBuilder.Merge(parts.Segments))));
        foreach (var board in Enumerable.Range(20, 20).Select(seed => RandomGames.One(seed, seed - 20).FinalBoard()))
            Assert.Equal(
                parts.Nearest(board, 10).Select(near => (near.Newest.Game.Id, near.Occurrences.Count, near.Distance)),
                whole.Nearest(board, 10).Select(near => (near.Newest.Game.Id, near.Occurrences.Count, near.Distance))
            );
    }

    [Fact]
    public void The_vector_distance_is_the_plain_one() =>
        Gen.Select(Gen.SByte[-127, 127].Array[Key.Length], Gen.SByte[-127, 127].Array[Key.Length])
            .Check(300, keys =>
                Assert.Equal(
                    keys.Item1.Zip(keys.Item2, (left, right) => (left - right) * (left - right)).Sum(),
                    Key.SquaredSteps(keys.Item1, keys.Item2)
                )
            );

    [Fact]
    public void A_damaged_segment_is_refused_or_safe_to_use() =>
        Seeded
            .Damaged(
                SegmentFile.Write(
                    Embed([RememberedGame.Of(1, RandomGames.One(1, 4)) with { Stats = [new(1, 40, 9, 0.5f, true)] }])
                )
            )
            .Check(3000, bytes =>
            {
                var error = Record.Exception(() =>
                    View(SegmentFile.Read(bytes))
                        .Match(new Board(9))
                        ?.Occurrences.Select(seen => seen.Game.ReturnOf(seen.MoveIndex))
                        .ToList()
                );
                Assert.True(error is null or InvalidDataException or InputException, $"{error}");
            });

    [Fact]
    public void A_damaged_version_file_is_refused_or_safe_to_use()
    {
        using var files = new Scratch();
        var folder = Writer(files, Games).Folder;
        Seeded
            .Damaged(File.ReadAllBytes(folder.VersionPath(1)))
            .Check(1500, bytes =>
            {
                File.WriteAllBytes(folder.VersionPath(1), bytes);
                var error = Record.Exception(() =>
                    folder.ReadVersion(1).Segments.Select(entry => folder.SegmentPath(entry.Id)).ToList()
                );
                Assert.True(error is null or InvalidDataException or InputException, $"{error}");
            });
    }

    [Fact]
    public void Old_versions_go_unless_pinned_and_small_segments_merge()
    {
        using var files = new Scratch();
        var writer = Writer(files, Games, needed: 2);
        for (int game = 0; game < 24; game++)
        {
            byte[] segment = SegmentFile.Write(Embed(100 + game, 1));
            Assert.True(writer.Append(segment, after: game, learned: game + 1));
            Assert.False(writer.Append(segment, after: game, learned: game + 1));
            new SegmentCompactor(writer).Run(_ => { }, default);
        }

        Assert.Equal([2, .. Enumerable.Range(10, 16)], writer.Folder.Numbers());
        Assert.Equal((25, 24, 54), (writer.Current.Number, writer.Current.Learned(), writer.Current.Games()));
        Assert.InRange(writer.Current.Segments.Count, 2, 8);
        Assert.Equal(
            writer.Kept().SelectMany(version => version.Segments).DistinctBy(entry => entry.Id).Count(),
            Directory.GetFiles(files.In("memory/segments")).Length
        );
        Assert.Equal(31, writer.Open(2).Segments.Sum(segment => segment.Games.Count));
    }

    [Fact]
    public void A_new_key_model_owes_every_game_again()
    {
        using var files = new Scratch();
        Writer(files, Games).Append(SegmentFile.Write(Embed(100, 2)), after: 0, learned: 2);
        var writer = new MemoryWriter(
            new MemoryFolder(files.Path),
            "another",
            _ => ShippedFiles.Keys,
            () => SegmentFile.Write(Games),
            () => [],
            _ => { }
        );
        Assert.Equal((3, 0), (writer.Current.Number, writer.Current.Learned()));
    }

    [Fact]
    public void A_new_memory_has_the_shipped_study_whose_ids_leave_the_starter_games_theirs()
    {
        var games = Starter.Segments[0].Games;
        Assert.Equal(Enumerable.Range(1, games.Count).Select(number => (-number, number > 1000)), games.Select(game => (game.Id, game.IsStudy)));
        Assert.Equal(games.Count - 1000, Starter.Book.Count);
        Assert.Contains(Starter.Book.MovesAt(Grid.Of(9), Orientation.Of(new Board(9)), new(Komi: 7)), move => move.TotalVisits > 10 * move.Visits);
    }

    [Fact]
    public void The_shipped_segment_is_the_starter_games_under_the_shipped_keys()
    {
        var shipped = SegmentFile.Read(ShippedFiles.StarterSegment());
        Assert.Equal(ShippedFiles.KeyModelId, shipped.KeyModel);
        Assert.Equal(
            ShippedFiles.StarterGames.Select((game, index) => RememberedGame.Of(-1 - index, game).Stones),
            shipped.Games.Select(game => game.Stones)
        );
        var (board, key) = (ShippedFiles.StarterGames[3].BoardAfter(20), new sbyte[Key.Length]);
        ShippedFiles.Keys.Embed([(board, Orientation.Of(board).Symmetry, key)]);
        Assert.InRange(Key.Distance(Key.SquaredSteps(key, shipped.KeyOf(shipped.Find(Orientation.Of(board).Hash)))), 0, 0.002);
    }
}
