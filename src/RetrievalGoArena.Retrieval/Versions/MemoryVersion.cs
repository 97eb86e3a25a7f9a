using System.Text.Json.Serialization;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>A memory version as its file lists it. The property names are the file's keys.</summary>
/// <param name="Segments">In the order of how far they reach. The first is the shipped one.</param>
/// <param name="Network">The hash of the model that shapes are learned against, where that is not a shipped one.</param>
public sealed record MemoryVersion(
    int Format,
    int Number,
    string KeyModel,
    DateTimeOffset Created,
    IReadOnlyList<SegmentEntry> Segments,
    string? Network = null
)
{
    /// <summary>Format 1 held 9x9 only, and each segment began where the one before it ended.</summary>
    public const int CurrentFormat = 2;

    /// <summary>
    /// How many games of the store's learning queue are in. Committed with the list, it has each game indexed exactly once.
    /// </summary>
    public int Learned() => Segments[^1].Learned;

    public long Positions() => Segments.Sum(segment => (long)segment.Positions);

    public int Games() => Segments.Sum(segment => segment.Games);

    /// <summary>The segments other than the shipped one, for each board size.</summary>
    public ILookup<int, SegmentEntry> LearnedBySize() => Segments.Skip(1).ToLookup(segment => segment.Size);
}

/// <param name="Games">Without the study lines.</param>
/// <param name="Learned">It holds the games of its size in the learning queue past place <paramref name="After"/>, up to this one.</param>
/// <param name="Networks">The ids of the networks that it has shapes for, with spaces between.</param>
/// <param name="Graph">The id of the graph over its keys, if it has one.</param>
/// <param name="IsPruned">Whether curation has dropped some of its positions, and with them perhaps whole games.</param>
/// <param name="ExclusionHash">A hash of the games that were excluded from it. Once that changes, it is out of date.</param>
public sealed record SegmentEntry(
    string Id,
    int Games,
    int Positions,
    int Learned,
    string? Graph = null,
    bool IsPruned = false,
    [property: JsonPropertyName("basis")] ulong ExclusionHash = 0,
    int Size = 9,
    int After = 0,
    int StudyLines = 0,
    int Shapes = 0,
    string Networks = ""
)
{
    public static SegmentEntry Of(string id, Segment segment, int after, int learned, ulong exclusionHash) =>
        new(id, segment.Games.Count(game => !game.IsStudy), segment.Positions, learned)
        {
            ExclusionHash = exclusionHash,
            Size = segment.BoardSize,
            After = after,
            StudyLines = segment.Games.Count(game => game.IsStudy),
            Shapes = segment.Shapes.Sum(table => table.Shapes.Length),
            Networks = string.Join(' ', segment.Shapes.Select(table => table.Network)),
        };

    /// <summary>The hash is a sum, so that of merged segments is the sum of theirs.</summary>
    public static ulong CombinedExclusionHash(IEnumerable<SegmentEntry> parts) =>
        parts.Aggregate(0UL, (sum, part) => sum + part.ExclusionHash);
}
