using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;

namespace RetrievalGoArena.Tests;

/// <summary>Small memories under the shipped keys.</summary>
internal static class Memories
{
    public static MemoryView Starter { get; } = ShippedFiles.ReadMemory(Path.Combine(Path.GetTempPath(), "no-such-arena"));

    /// <summary>Random games, each with its seed for an id.</summary>
    public static Segment Embed(int first, int count) =>
        Embed(Enumerable.Range(first, count).Select(seed => RememberedGame.Of(seed, RandomGames.One(seed))));

    public static Segment Embed(params GameRecord[] games) =>
        Embed(games.Select((game, index) => RememberedGame.Of(index + 1, game)));

    public static Segment Embed(IEnumerable<RememberedGame> games) => SegmentBuilder.Embed([.. games], ShippedFiles.Keys, []);

    public static MemoryView View(params Segment[] segments) => new(1, segments, ShippedFiles.Keys);

    public static bool Append(this MemoryWriter writer, byte[] segment, int after, int learned) =>
        writer.Append([(SegmentFile.Read(segment), 0)], after, learned);

    public static MemoryWriter Writer(Scratch files, Segment starter, Action<string>? warn = null, params int[] needed) =>
        new(
            new MemoryFolder(files.Path),
            ShippedFiles.KeyModelId,
            _ => ShippedFiles.Keys,
            () => SegmentFile.Write(starter),
            () => needed,
            warn ?? Assert.Fail
        );
}
