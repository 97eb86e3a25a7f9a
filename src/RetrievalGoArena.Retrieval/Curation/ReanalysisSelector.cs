using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Curation;

/// <summary>A position that deserves a deeper search.</summary>
public sealed record ReanalysisTarget(RememberedGame Game, int MoveIndex, int Visits);

/// <summary>
/// Chooses the positions that matter: those that keep recurring, where the value swung, and where a lost game turned.
/// </summary>
public static class ReanalysisSelector
{
    /// <summary>The first position past a known line is the likeliest to be met again.</summary>
    private const float Frontier = 0.8f;
    private const float Turn = 0.5f;

    /// <param name="games">Not yet in the memory.</param>
    /// <param name="visits">For one position. One that recurs often gets a multiple, and uses up as much of the budget.</param>
    /// <returns>The most important first, and each position once.</returns>
    public static List<ReanalysisTarget> Choose(IReadOnlyList<RememberedGame> games, MemoryView memory, int perGame, int visits)
    {
        var walks = games.Select(game => Walk(game, memory)).ToList();
        var fresh = walks.SelectMany(walk => walk).CountBy(step => step.Key).ToDictionary();
        var ranked = new List<(float Score, (ulong, RulesAndKomi) Key, ReanalysisTarget Target)>();
        foreach (var (game, walk) in games.Zip(walks))
        {
            int Count(int index) => walk[index].Seen + fresh[walk[index].Key];
            int turn = TurnOf(game);

            // Moves before the first search were given, as an opening's are, so knowing better changes nothing.
            int first = game.Stats.Length > 0 ? game.Stats[0].MoveIndex : 0;
            for (int index = first; index < walk.Count; index++)
            {
                int wanted = visits * Math.Clamp(1 << (int.Log2(Count(index)) / 2), 1, 4);
                float recurs = MathF.Log2(Count(index));
                if (Count(index) == 1 && index > 0 && Count(index - 1) > 1)
                    recurs = Frontier;
                float swing = Math.Abs((ValueAt(game, index + 2) - ValueAt(game, index)) ?? 0) / 2;
                float open = 1 - MathF.Pow(ValueAt(game, index) ?? 0, 4);
                float score = (recurs * open) + swing + (index == turn ? Turn : 0);
                if (walk[index].Analysed < 0.6 * wanted)
                    ranked.Add((score, walk[index].Key, new ReanalysisTarget(game, index, wanted)));
            }
        }

        long left = (long)perGame * games.Count * visits;
        var candidates = ranked
            .Where(entry => entry.Score > 0)
            .OrderByDescending(entry => entry.Score)
            .DistinctBy(entry => entry.Key);
        var chosen = new List<ReanalysisTarget>();
        foreach (var (_, _, target) in candidates)
        {
            if (target.Visits > left)
                continue;
            left -= target.Visits;
            chosen.Add(target);
        }

        return chosen;
    }

    /// <summary>What the player of a move expected of it.</summary>
    internal static float? ValueAt(RememberedGame game, int index)
    {
        foreach (var moveStats in game.StatsAt(index))
            if (moveStats.Point == game.MoveAt(index).Point)
                return moveStats.Value;
        return null;
    }

    /// <summary>The loser's last move before it knew that it was behind.</summary>
    private static int TurnOf(RememberedGame game) =>
        Enumerable
            .Range(0, game.MoveCount)
            .LastOrDefault(index => game.MoveAt(index).Colour.Sign() == -game.Outcome && ValueAt(game, index) >= 0, -1);

    private static List<((ulong, RulesAndKomi) Key, int Seen, long Analysed)> Walk(RememberedGame game, MemoryView memory) =>
        [
            .. game.ToRecord(memory.BoardSize)
                .Positions()
                .Select(at =>
                {
                    var query = Orientation.Of(at.Board);
                    var occurrences = memory.Describe(query.Hash, query)?.Occurrences ?? [];
                    int seen = occurrences.Count(occurrence => occurrence.Game.RulesAndKomi == game.RulesAndKomi);
                    return ((query.Hash, game.RulesAndKomi), seen, memory.Book.DepthAt(query, game.RulesAndKomi));
                }),
        ];
}
