using Cloud.Unum.USearch;
using RetrievalGoArena.Go;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Graphs;

/// <summary>Links a segment's positions into an HNSW graph. It saves as it goes, and goes on from what it finds.</summary>
public static class GraphBuilder
{
    private const int Links = 16;
    private const int CandidatesWhenAdding = 48;
    private const int AddedAtOnce = 20_000;
    private const int LargeSegment = 1_000_000;

    /// <param name="path">Holds the graph so far, and in the end the whole of it.</param>
    /// <param name="progress">Told how many positions are linked.</param>
    public static void Build(
        Segment segment,
        string path,
        Action<int> progress,
        CancellationToken cancel,
        int savedEvery = 500_000
    )
    {
        // USearch allocates outside the heap, so it cannot reuse the room of merged segments until that is given back to the system.
        if (segment.Count >= LargeSegment)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        using var index = Resume(path)
            ?? new USearchIndex(MetricKind.L2sq, ScalarKind.Int8, Key.Length, Links, CandidatesWhenAdding);
        int linked = (int)index.Size();
        while (linked < segment.Count)
        {
            // Hash order makes each stretch a fair sample. Within it, like keys go in together, which keeps their links in
            // the cache.
            int[] stretch =
            [
                .. Enumerable
                    .Range(linked, Math.Min(savedEvery, segment.Count - linked))
                    .OrderBy(position => Cell(segment.KeyOf(position))),
            ];
            foreach (int[] part in stretch.Chunk(AddedAtOnce))
            {
                cancel.ThrowIfCancellationRequested();
                index.Add(
                    [.. part.Select(position => (ulong)position)],
                    Array.ConvertAll(part, position => segment.KeyOf(position).ToArray())
                );
                linked += part.Length;
                progress(linked);
            }

            Save(index, path);
        }
    }

    /// <summary>The signs of the leading components.</summary>
    private static int Cell(ReadOnlySpan<sbyte> key)
    {
        int cell = 0;
        foreach (sbyte part in key[..16])
            cell = (2 * cell) + (part < 0 ? 1 : 0);
        return cell;
    }

    private static USearchIndex? Resume(string path)
    {
        try
        {
            return File.Exists(path) ? new USearchIndex(path) : null;
        }
        catch (USearchException)
        {
            return null;
        }
    }

    private static void Save(USearchIndex index, string path)
    {
        try
        {
            DurableFile.WriteByName(path, index.Save);
        }
        catch (USearchException error)
        {
            throw new IOException($"'{path}' cannot be written: {error.Message}", error);
        }
    }
}
