using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Training.Recall;

/// <summary>Takes parts of a memory by chance.</summary>
internal static class MemorySamples
{
    /// <summary>Below this share, scanning a copy is faster than filtering what a graph finds.</summary>
    private const double LeastFiltered = 0.05;

    /// <summary>A share of the games. A smaller share is part of every larger one.</summary>
    public static MemoryView Share(this MemoryView memory, double share)
    {
        bool Keeps(RememberedGame game) => Zobrist.Mix((ulong)game.Id) / (double)ulong.MaxValue < share;
        return share >= 1 ? memory
            : share >= LeastFiltered ? memory.Only(Keeps)
            : new MemoryView(memory.Version, [SegmentBuilder.Merge(memory.Segments, (game, _) => Keeps(game))], memory.Keys);
    }

    /// <summary>Any position at all, dressed as a neighbour. Null if it is filtered out.</summary>
    public static Neighbour? AnyPosition(this MemoryView memory, Orientation query, Random random)
    {
        long ticket = random.NextInt64(memory.Segments.Sum(segment => (long)segment.Count));
        return memory.Segments.FirstOrDefault(segment => (ticket -= segment.Count) < 0) is { } holder
            ? memory.Describe(holder.HashOf((int)(ticket + holder.Count)), query)
            : null;
    }
}
