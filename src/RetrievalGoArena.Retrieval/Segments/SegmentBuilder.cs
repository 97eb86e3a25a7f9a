using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>Makes segments, from games or from other segments.</summary>
public static class SegmentBuilder
{
    /// <param name="known">Segments whose keys are reused rather than computed again, where their key model is this one.</param>
    public static Segment Embed(
        IReadOnlyList<RememberedGame> games,
        IKeyModel model,
        IEnumerable<Segment> known,
        CancellationToken cancel = default
    )
    {
        var entries = new List<Entry>();
        foreach (var (number, game) in games.Index().Where(entry => !entry.Item.IsStudy))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (var (board, index, _) in game.ToRecord(model.BoardSize).Positions())
            {
                var (symmetry, hash) = Orientation.Of(board);
                entries.Add(new Entry(hash, new StoredOccurrence(number, (ushort)index, (ushort)symmetry)));
            }
        }

        var holders = known.Where(segment => segment.KeyModel == model.Id).ToList();
        var missing = new List<(StoredOccurrence At, Memory<sbyte> Key)>();
        var segment = Build(model.Id, model.BoardSize, [.. games], entries, (entry, key) =>
        {
            foreach (var holder in holders)
            {
                int position = holder.Find(entry.Hash);
                if (position >= 0)
                {
                    holder.KeyOf(position).CopyTo(key.Span);
                    return;
                }
            }

            missing.Add((entry.At, key));
        });
        Parallel.ForEach(
            missing.GroupBy(entry => entry.At.Game),
            new ParallelOptions { CancellationToken = cancel, MaxDegreeOfParallelism = Environment.ProcessorCount },
            ofGame =>
            {
                var wanted = ofGame.ToDictionary(entry => (int)entry.At.MoveIndex);
                model.Embed(
                    games[ofGame.Key]
                        .ToRecord(model.BoardSize)
                        .Positions()
                        .Where(at => wanted.ContainsKey(at.Index))
                        .Select(at => (at.Board, (int)wanted[at.Index].At.Symmetry, wanted[at.Index].Key))
                );
            }
        );
        return segment;
    }

    /// <summary>One segment that answers every lookup as these do together.</summary>
    /// <param name="keeps">
    /// Whether a game stays in the list of its position at a move's index. A game in no list is dropped, unless it is a
    /// study line. The shapes are dropped too.
    /// </param>
    public static Segment Merge(IReadOnlyList<Segment> segments, Func<RememberedGame, int, bool>? keeps = null)
    {
        var games = new List<RememberedGame>();
        var entries = new List<Entry>(keeps is null ? segments.Sum(part => part.Positions) : 0);
        foreach (var (source, segment) in segments.Index())
        {
            for (int position = 0; position < segment.Count; position++)
            {
                foreach (var at in segment.OccurrencesOf(position))
                    if (keeps is null || keeps(segment.Games[at.Game], at.MoveIndex))
                        entries.Add(
                            new Entry(segment.HashOf(position), at with { Game = games.Count + at.Game }, source, position)
                        );
            }

            games.AddRange(segment.Games);
        }

        if (keeps is not null)
        {
            var studied = Enumerable.Range(0, games.Count).Where(number => games[number].IsStudy);
            int[] used = [.. entries.Select(entry => entry.At.Game).Union(studied).Order()];
            entries = entries.ConvertAll(entry =>
                entry with
                {
                    At = entry.At with { Game = Array.BinarySearch(used, entry.At.Game) },
                }
            );
            games = [.. used.Select(number => games[number])];
        }

        var merged = Build(segments[0].KeyModel, segments[0].BoardSize, [.. games], entries, (entry, key) =>
            segments[entry.Source].KeyOf(entry.Position).CopyTo(key.Span)
        );
        return keeps is null ? merged.WithShapes(ShapeTable.Merge(segments.SelectMany(segment => segment.Shapes))) : merged;
    }

    /// <param name="fill">Gets each position's first entry, and the place for its key.</param>
    private static Segment Build(
        string keyModel,
        int size,
        RememberedGame[] games,
        List<Entry> entries,
        Action<Entry, Memory<sbyte>> fill
    )
    {
        entries.Sort();
        int[] listEnds =
        [
            .. Enumerable
                .Range(1, entries.Count)
                .Where(end => end == entries.Count || entries[end].Hash != entries[end - 1].Hash),
        ];
        ulong[] hashes = new ulong[listEnds.Length];
        sbyte[] keys = new sbyte[listEnds.Length * Key.Length];
        for (int position = 0; position < hashes.Length; position++)
        {
            var first = entries[position == 0 ? 0 : listEnds[position - 1]];
            hashes[position] = first.Hash;
            fill(first, keys.AsMemory(position * Key.Length, Key.Length));
        }

        return new Segment(keyModel, size, games, hashes, keys, listEnds, [.. entries.Select(entry => entry.At)]);
    }

    /// <param name="Source">When merging, the segment that holds the key, at <paramref name="Position"/>.</param>
    private readonly record struct Entry(ulong Hash, StoredOccurrence At, int Source = 0, int Position = 0) : IComparable<Entry>
    {
        public int CompareTo(Entry other) =>
            Hash != other.Hash
                ? Hash.CompareTo(other.Hash)
                : (At.Game, At.MoveIndex).CompareTo((other.At.Game, other.At.MoveIndex));
    }
}
