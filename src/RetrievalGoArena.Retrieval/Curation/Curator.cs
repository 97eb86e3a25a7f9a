using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Curation;

/// <summary>Brings a memory under a cap by dropping near-duplicates, and then the positions of least importance.</summary>
public static class Curator
{
    private const float DuplicateDistance = 0.02f;

    /// <summary>A position this far from all others is as novel as any.</summary>
    private const float NovelDistance = 0.3f;

    /// <summary>What is left of a position's importance after 100 newer games.</summary>
    private const double Ageing = 0.97;

    /// <summary>
    /// A position keeps only so many of its games, or else the first moves, which all games share, would fill the cap.
    /// </summary>
    private const int CapPerGameKept = 250;
    private const int FewestGamesKept = 8;

    private const int ShapesPerPosition = 8;

    /// <summary>Each part runs from 0 to 1, apart from the uses, whose logarithm counts.</summary>
    public static double Importance(double uncertainty, double novelty, double decisiveness, int uses, int newerGames) =>
        (uncertainty + novelty + decisiveness + Math.Log2(uses)) * Math.Pow(Ageing, newerGames / 100.0);

    /// <summary>The learned segments of the memory's size as one, with no more than this many positions.</summary>
    public static Segment Prune(MemoryView memory, int most, CancellationToken cancel) =>
        Prune([.. memory.LearnedSegments], memory, most, cancel);

    /// <summary>Some of the memory's segments as one, with no more than this many positions.</summary>
    public static Segment Prune(IReadOnlyList<Segment> parts, MemoryView memory, int most, CancellationToken cancel)
    {
        var all = SegmentBuilder.Merge(parts);
        var evaluated = new (double Importance, int Twin)[all.Count];
        for (int position = 0; position < all.Count; position++)
        {
            cancel.ThrowIfCancellationRequested();
            evaluated[position] = Evaluate(all, position, memory);
        }

        bool IsOutdone(int position)
        {
            int twin = evaluated[position].Twin;
            return twin >= 0 && (evaluated[twin].Importance, twin).CompareTo((evaluated[position].Importance, position)) > 0;
        }

        var ranked = Enumerable
            .Range(0, all.Count)
            .Where(position => !IsOutdone(position))
            .OrderByDescending(position => evaluated[position].Importance);
        int left = most;
        int gamesEach = Math.Max(FewestGamesKept, most / CapPerGameKept);
        var kept = new HashSet<(int Game, int MoveIndex)>();
        foreach (int position in ranked)
        {
            int count = Math.Min(gamesEach, all.OccurrencesOf(position).Length);
            if (count > left)
                continue;
            left -= count;
            foreach (var at in BestFirst(all, position).Take(count))
                kept.Add((all.Games[at.Game].Id, at.MoveIndex));
        }

        var pruned = SegmentBuilder.Merge([all], (game, index) => kept.Contains((game.Id, index)));
        return pruned.WithShapes(all.Shapes.Select(table => table.Strongest(ShapesPerPosition * most)));
    }

    /// <summary>The games in which a position was analysed, the deepest first, and then the newest.</summary>
    private static IEnumerable<StoredOccurrence> BestFirst(Segment all, int position) =>
        all.OccurrencesOf(position)
            .ToArray()
            .OrderByDescending(at => (new Occurrence(all.Games[at.Game], at.MoveIndex, at.Symmetry).AnalysedVisits(), at.Game));

    /// <returns>With its importance, the index of a near-duplicate in the same phase, or a negative number.</returns>
    private static (double, int) Evaluate(Segment all, int position, MemoryView memory)
    {
        var grid = Grid.Of(all.BoardSize);
        var occurrences = all.OccurrencesOf(position);
        var game = all.Games[occurrences[^1].Game];
        var index = (int)occurrences[^1].MoveIndex;
        var (hash, distance) = memory
            .NearestTo(all.KeyOf(position).ToArray(), 1, except: all.HashOf(position), isNarrow: true)
            .FirstOrDefault((0UL, NovelDistance));
        int twin = distance <= DuplicateDistance ? all.Find(hash) : -1;
        float? value = ReanalysisSelector.ValueAt(game, index);
        return (
            Importance(
                uncertainty: 1 - (value * value) ?? 0.5,
                novelty: Math.Min(1, distance / NovelDistance),
                decisiveness: Math.Abs((ReanalysisSelector.ValueAt(game, index + 2) - value) ?? 0) / 2,
                uses: occurrences.Length,
                newerGames: all.Games.Count - 1 - occurrences[^1].Game
            ),
            twin >= 0 && grid.PhaseAt(all.OccurrencesOf(twin)[^1].MoveIndex) == grid.PhaseAt(index) ? twin : -1
        );
    }
}
