using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>Sums up what the memory knows of one position, for people to read.</summary>
public static class KnownMoves
{
    /// <summary>The most searched moves first, and then the most played.</summary>
    public static List<KnownMove> At(MemoryView memory, Board board, RulesAndKomi rulesAndKomi)
    {
        var query = Orientation.Of(board);
        return Of(memory.Describe(query.Hash, query), memory.Book.MovesAt(board.Grid, query, rulesAndKomi), board, rulesAndKomi);
    }

    internal static List<KnownMove> Of(Neighbour? match, BookMove[] analysed, Board board, RulesAndKomi rulesAndKomi)
    {
        var played = (match?.Occurrences ?? []).ToLookup(game => game.NextPoint(board.Grid));
        KnownMove Describe(int point)
        {
            var results = played[point].Where(game => game.HoldsFor(board.ToPlay, rulesAndKomi));
            float? mean = results.Average(game => game.Game.ReturnOf(game.MoveIndex));
            var move = Array.Find(analysed, move => move.Point == point);
            return new KnownMove(point, played[point].Count(), Rounded(mean), move.TotalVisits, move.Visits > 0 ? Rounded(move.Value) : null);
        }

        var points = analysed.Select(move => move.Point).Union(played.Select(games => games.Key));
        return [.. points.Select(Describe).OrderByDescending(move => move.Visits).ThenByDescending(move => move.Games)];
    }

    private static float? Rounded(float? value) => value is { } known ? MathF.Round(known, 3) : null;
}
