using RetrievalGoArena.Retrieval.Graphs;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>
/// Gathers the positions nearest to a key from several segments. Ties go by hash, so that merging changes no scan's answer.
/// </summary>
/// <param name="candidates">How many the searches of all the graphs keep between them.</param>
internal sealed class NearestPositions(sbyte[] key, int count, double candidates, Func<Segment, int, bool> wanted)
{
    private readonly List<(int Steps, ulong Hash)> _best = new(count + 1);
    private int _worst = count > 0 ? int.MaxValue : -1;

    public IReadOnlyList<(int Steps, ulong Hash)> Found => _best;

    public void Scan(Segment segment)
    {
        for (int position = 0; position < segment.Count; position++)
        {
            int steps = Key.SquaredSteps(key, segment.KeyOf(position));
            if (steps <= _worst)
                Offer(segment, position, steps);
        }
    }

    /// <summary>The graph cannot filter, so it is asked for more until enough are wanted.</summary>
    /// <param name="share">The segment's share of all positions. A small one holds few of the nearest, and is searched less widely.</param>
    public void Search(Segment segment, KeyGraph graph, double share)
    {
        for (int asked = (int)Math.Ceiling(Math.Max(count + 2, share * Math.Max(candidates, 2 * count))); ; asked *= 4)
        {
            var (found, steps) = graph.Search(key, asked);
            for (int index = 0; index < found.Length; index++)
            {
                if (steps[index] > _worst)
                    return;
                Offer(segment, (int)found[index], (int)steps[index]);
            }

            if (found.Length < asked)
                return;
        }
    }

    private void Offer(Segment segment, int position, int steps)
    {
        ulong hash = segment.HashOf(position);
        if (!wanted(segment, position) || _best.Exists(near => near.Hash == hash))
            return;
        _best.Insert(~_best.BinarySearch((steps, hash)), (steps, hash));
        if (_best.Count > count)
            _best.RemoveAt(count);
        _worst = _best.Count == count ? _best[^1].Steps : int.MaxValue;
    }
}
