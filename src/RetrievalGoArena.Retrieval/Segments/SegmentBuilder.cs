using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Keys;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>Makes segments, from games or from other segments.</summary>
public sealed class SegmentBuilder
{
    private readonly List<RememberedGame> _games = [];
    private readonly Dictionary<ulong, (sbyte[] Key, List<Occurrence> Occurrences)> _positions = [];

    private SegmentBuilder() { }

    /// <param name="known">Segments of the same key model, whose keys are reused rather than computed again.</param>
    public static Segment Embed(
        IReadOnlyList<(int Id, GameRecord Game)> games,
        IKeyModel model,
        IReadOnlyList<Segment> known,
        CancellationToken cancel = default
    )
    {
        var builder = new SegmentBuilder();
        var missing = new List<(sbyte[] Key, Occurrence At)>[games.Count];
        foreach (var (id, game) in games)
        {
            int number = builder._games.Count;
            builder._games.Add(RememberedGame.Of(id, game));
            missing[number] = [];
            foreach (var (board, index, _) in game.Positions())
            {
                var (symmetry, hash) = Orientation.Of(board);
                var occurrence = new Occurrence(number, (ushort)index, (ushort)symmetry);
                if (builder.Add(hash, occurrence) is not { } key)
                    continue;
                if (known.FirstOrDefault(segment => segment.Find(hash) >= 0) is { } holder)
                    holder.KeyOf(holder.Find(hash)).CopyTo(key);
                else
                    missing[number].Add((key, occurrence));
            }
        }

        Parallel.For(
            0,
            games.Count,
            new ParallelOptions { CancellationToken = cancel, MaxDegreeOfParallelism = Environment.ProcessorCount },
            number =>
            {
                var wanted = missing[number].ToDictionary(entry => (int)entry.At.MoveIndex);
                foreach (var (board, index, _) in games[number].Game.Positions())
                    if (wanted.TryGetValue(index, out var entry))
                        model.Embed(board, entry.At.Symmetry, entry.Key);
            }
        );
        return builder.Build(model.Id, model.BoardSize);
    }

    /// <summary>One segment that answers every lookup as these do together.</summary>
    public static Segment Merge(IReadOnlyList<Segment> segments)
    {
        var builder = new SegmentBuilder();
        foreach (var segment in segments)
        {
            for (int position = 0; position < segment.Count; position++)
            {
                foreach (var occurrence in segment.OccurrencesOf(position))
                {
                    if (
                        builder.Add(
                            segment.Hashes[position],
                            occurrence with
                            {
                                Game = builder._games.Count + occurrence.Game,
                            }
                        ) is
                        { } key
                    )
                        segment.KeyOf(position).CopyTo(key);
                }
            }

            builder._games.AddRange(segment.Games);
        }

        return builder.Build(segments[0].KeyModel, segments[0].BoardSize);
    }

    /// <summary>Returns the key to fill in, if the position is new.</summary>
    private sbyte[]? Add(ulong hash, Occurrence occurrence)
    {
        if (!_positions.TryGetValue(hash, out var entry))
            return (_positions[hash] = (new sbyte[Key.Length], [occurrence])).Key;
        entry.Occurrences.Add(occurrence);
        return null;
    }

    private Segment Build(string keyModel, int boardSize)
    {
        ulong[] hashes = [.. _positions.Keys.Order()];
        var (keys, listEnds, occurrences) = (
            new sbyte[hashes.Length * Key.Length],
            new int[hashes.Length],
            new List<Occurrence>()
        );
        for (int position = 0; position < hashes.Length; position++)
        {
            var entry = _positions[hashes[position]];
            entry.Key.CopyTo(keys, position * Key.Length);
            occurrences.AddRange(entry.Occurrences);
            listEnds[position] = occurrences.Count;
        }

        return new Segment(keyModel, boardSize, [.. _games], hashes, keys, listEnds, [.. occurrences]);
    }
}
