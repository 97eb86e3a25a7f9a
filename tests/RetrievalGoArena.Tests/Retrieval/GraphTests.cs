using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;
using static RetrievalGoArena.Tests.Memories;

namespace RetrievalGoArena.Tests;

public sealed class GraphTests : IDisposable
{
    private static readonly Segment Games = SegmentBuilder.Merge(Starter.Segments, (game, _) => game.Id >= -200);

    private readonly Scratch _files = new();

    public GraphTests() => Skip.IfNot(KeyGraph.IsSupported, "USearch is not built for this platform.");

    public void Dispose() => _files.Dispose();

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(20)]
    public void A_graph_finds_what_a_scan_does_even_with_games_left_out(int oneIn)
    {
        GraphBuilder.Build(Games, _files.In("graph"), _ => { }, default);
        var scanned = View(Games).Only(game => game.Id % oneIn == 0);
        var linked = scanned with { Graphs = new Dictionary<Segment, KeyGraph> { [Games] = KeyGraph.Open(_files.In("graph"))! } };
        var boards = ShippedFiles.StarterGames.Skip(500).Take(100).Select(game => game.BoardAfter(game.Moves.Count / 3)).ToList();
        Assert.InRange(
            boards.Average(board =>
                linked.Nearest(board, 10).Count(near => near.Distance <= scanned.Nearest(board, 10)[^1].Distance)
            ),
            9,
            10
        );
        Assert.All(boards.SelectMany(board => linked.Nearest(board, 10)).SelectMany(near => near.Occurrences), seen =>
            Assert.Equal(0, seen.Game.Id % oneIn)
        );
    }

    [SkippableFact]
    public void A_large_graph_of_the_stones_keys_is_searched_widely_enough_to_find_more_than_a_narrow_search()
    {
        var keys = StoneKeys.Unless(ShippedFiles.Keys, 13);
        Segment EmbedRandom(int firstSeed, int count) =>
            SegmentBuilder.Embed(
                [.. Enumerable.Range(firstSeed, count).Select(seed => RememberedGame.Of(seed, RandomGames.One(seed, 50, size: 13)))],
                keys,
                []
            );
        var (remembered, queries) = (EmbedRandom(1, 300), EmbedRandom(1000, 20));
        GraphBuilder.Build(remembered, _files.In("graph"), _ => { }, default);
        var scanned = new MemoryView(1, [remembered], keys);
        var linked = scanned with { Graphs = new Dictionary<Segment, KeyGraph> { [remembered] = KeyGraph.Open(_files.In("graph"))! } };
        double Recall(bool isNarrow) =>
            Enumerable.Range(0, 100).Select(position => queries.KeyOf(position).ToArray()).Average(key =>
                linked.NearestTo(key, 10, isNarrow: isNarrow).Intersect(scanned.NearestTo(key, 10)).Count() / 10.0
            );
        Assert.InRange(Recall(isNarrow: false) - Recall(isNarrow: true), 0.02, 1);
    }

    [SkippableFact]
    public void The_first_segment_gets_a_graph_only_once_another_has_one()
    {
        var writer = Writer(_files, Embed(1, 10));
        var upkeep = new SegmentCompactor(writer, mostScanned: 1000);
        Assert.False(upkeep.IsDue);
        writer.Append(SegmentFile.Write(SegmentBuilder.Merge([Games], (game, _) => game.Id >= -30)), after: 0, learned: 30);
        upkeep.Run(_ => { }, default);
        Assert.Equal(2, writer.OpenCurrent().Graphs.Count);
    }

    [SkippableFact]
    public void An_import_too_large_for_one_segment_gets_graphs_from_its_first_game_on()
    {
        var writer = Writer(_files, Embed(1, 1));
        for (int game = 0; game < 50; game++)
            writer.Append([(Embed(RandomGames.One(game, 40)), 0)], after: game, learned: game + 1);
        new SegmentCompactor(writer, mostScanned: 200, mostMerged: 800).Run(_ => { }, default);
        Assert.Equal([800, 800, 400], writer.Current.Segments.Skip(1).Select(entry => entry.Positions));
        Assert.All(writer.Current.Segments.Skip(1), entry => Assert.NotNull(entry.Graph));
    }

    [SkippableFact]
    public void Merging_in_the_middle_of_an_import_leaves_the_newest_run_alone_and_ends_in_the_same_segments()
    {
        var writer = Writer(_files, Embed(1, 1));
        var upkeep = new SegmentCompactor(writer, mostScanned: 200, mostMerged: 800);
        for (int game = 0; game < 50; game++)
        {
            writer.Append([(Embed(RandomGames.One(game, 40)), 0)], after: game, learned: game + 1);
            upkeep.MergeClosedRuns(_ => { }, default);
        }

        Assert.Equal([800, 800, .. Enumerable.Repeat(40, 10)], writer.Current.Segments.Skip(1).Select(entry => entry.Positions));
        Assert.All(writer.Current.Segments, entry => Assert.Null(entry.Graph));
        upkeep.Run(_ => { }, default);
        Assert.Equal([800, 800, 400], writer.Current.Segments.Skip(1).Select(entry => entry.Positions));
    }

    [SkippableFact]
    public void Pieces_that_replace_an_old_segment_get_a_graph_again()
    {
        var writer = Writer(_files, Embed(1, 1));
        var upkeep = new SegmentCompactor(writer, mostScanned: 200);
        var games = Enumerable.Range(0, 10).Select(seed => RandomGames.One(seed, 40)).ToArray();
        writer.Append([(Embed(games[..5]), 0)], after: 0, learned: 5);
        upkeep.Run(_ => { }, default);
        writer.Append([(Embed(games[5..]), 0)], after: 5, learned: 10);
        upkeep.Run(_ => { }, default);

        var pieces = games[..4].Select((game, place) => writer.Write(Embed(game), place, place + 1, exclusionHash: 0));
        writer.Replace([writer.Current.Segments[1]], [.. pieces], isNewVersion: true);
        Assert.True(upkeep.IsUrgent);
        upkeep.Run(_ => { }, default);
        Assert.Equal([160, 200], writer.Current.Segments.Skip(1).Select(entry => entry.Positions));
        Assert.All(writer.Current.Segments.Skip(1), entry => Assert.NotNull(entry.Graph));
    }

    [SkippableFact]
    public void The_parts_of_a_merge_do_not_stay_loaded_beside_it()
    {
        var writer = Writer(_files, Embed(1, 1));
        for (int game = 0; game < 7; game++)
            writer.Append([(Embed(RandomGames.One(game, 40)), 0)], after: game, learned: game + 1);
        WeakReference UseOldestPart()
        {
            var view = writer.OpenCurrent();
            view.ShapesFor("any");
            return new WeakReference(view.Segments[1]);
        }

        var part = UseOldestPart();
        new SegmentCompactor(writer, mostScanned: 200, mostMerged: 200).Run(_ => { }, default);
        GC.Collect();
        Assert.Equal([200, 40, 40], writer.Current.Segments.Skip(1).Select(entry => entry.Positions));
        Assert.False(part.IsAlive);
        GC.KeepAlive(writer);
    }

    [SkippableFact]
    public void Building_goes_on_from_its_last_save()
    {
        using var stop = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() =>
            GraphBuilder.Build(Games, _files.In("graph"), _ => stop.Cancel(), stop.Token, savedEvery: 4000)
        );
        var progress = new List<int>();
        GraphBuilder.Build(Games, _files.In("graph"), progress.Add, default, savedEvery: 4000);
        Assert.Equal((8000, Games.Count), (progress[0], progress[^1]));
    }

    [SkippableFact]
    public void A_large_segment_gets_a_graph_and_a_damaged_graph_is_built_again()
    {
        var warnings = new List<string>();
        var writer = Writer(_files, Embed(1, 1));
        writer.Append(SegmentFile.Write(Games), after: 0, learned: 200);
        var upkeep = new SegmentCompactor(writer, mostScanned: 5000);
        Assert.True(upkeep.IsUrgent);
        upkeep.Run(_ => { }, default);
        Assert.Equal((2, false), (writer.Current.Number, upkeep.IsDue));

        File.WriteAllText(writer.Folder.GraphPath(writer.Current.Segments[^1].Graph!), "damaged");
        writer = Writer(_files, Embed(1, 1), warnings.Add);
        Assert.Empty(writer.OpenCurrent().Graphs);
        Assert.Contains("is missing or damaged", Assert.Single(warnings));
        new SegmentCompactor(writer, mostScanned: 5000).Run(_ => { }, default);
        Assert.Single(writer.OpenCurrent().Graphs);
    }
}
