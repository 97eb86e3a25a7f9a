using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Curation;

/// <summary>A position that deserves a deeper search.</summary>
public sealed record ReanalysisTarget(RememberedGame Game, int MoveIndex, int Visits);

/// <summary>
/// Chooses the positions that matter: those that games are likeliest to reach again, and then those where a game turned.
/// </summary>
public static class ReanalysisSelector
{
    /// <summary>The weight of the first position past a known line, where one that two games reached has 1.</summary>
    private const float Frontier = 0.8f;

    /// <summary>Each further move multiplies that weight by this, and by the root of its share of its search's visits.</summary>
    private const float Decay = 0.9f;

    /// <summary>These are small, because a game seldom turns in a position that will be met again.</summary>
    private const float SwingWeight = 0.1f;
    private const float TurnWeight = 0.1f;

    /// <param name="games">Not yet in the memory.</param>
    /// <param name="visits">For one position. One that recurs very often gets a multiple, and uses up as much of the budget.</param>
    /// <returns>
    /// The positions of each game, with the game of the most important first, and no position twice. They are in the order of play,
    /// so that each search can use the evaluations of the one before.
    /// </returns>
    public static List<ReanalysisTarget[]> Choose(IReadOnlyList<RememberedGame> games, MemoryView memory, int perGame, int visits)
    {
        var walks = games.Select(game => Walk(game, memory)).ToList();
        var fresh = walks.SelectMany(walk => walk).CountBy(step => step.Key).ToDictionary();
        var ranked = new List<(float Score, (ulong, RulesAndKomi) Key, ReanalysisTarget Target)>();
        foreach (var (game, walk) in games.Zip(walks))
        {
            int Count(int index) => walk[index].Seen + fresh[walk[index].Key];
            int turn = TurnOf(game);
            float recurs = Frontier;

            // Moves before the first search were given, as an opening's are, so knowing better changes nothing.
            int first = game.Stats.Length > 0 ? game.Stats[0].MoveIndex : 0;
            for (int index = first; index < walk.Count; index++)
            {
                if (Count(index) > 1)
                    recurs = MathF.Log2(Count(index));
                else if (index == 0 || Count(index - 1) > 1)
                    recurs = Frontier;
                else
                    recurs *= Decay * MathF.Sqrt(VisitShareAt(game, index - 1));
                float swing = Math.Abs((ValueAt(game, index + 2) - ValueAt(game, index)) ?? 0);
                float open = 1 - MathF.Pow(ValueAt(game, index) ?? 0, 4);
                float score = (recurs * open) + (SwingWeight * swing) + (index == turn ? TurnWeight : 0);
                int wanted = visits * MultipleFor(Count(index));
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

        return [.. chosen.GroupBy(target => target.Game.Id).Select(ofGame => ofGame.OrderBy(target => target.MoveIndex).ToArray())];
    }

    /// <summary>What the player of a move expected of it.</summary>
    internal static float? ValueAt(RememberedGame game, int index)
    {
        foreach (var moveStats in game.StatsAt(index))
            if (moveStats.Point == game.MoveAt(index).Point)
                return moveStats.Value;
        return null;
    }

    /// <summary>The book deepens a position by searching those below it, so it is seldom worth searching again.</summary>
    private static int MultipleFor(int games) =>
        games switch
        {
            >= 256 => 4,
            >= 64 => 2,
            _ => 1,
        };

    /// <summary>How much of its search's visits a move had. It is 1 where the player reported no other move.</summary>
    private static float VisitShareAt(RememberedGame game, int index)
    {
        var searched = game.StatsAt(index).ToArray();
        if (searched.Length < 2)
            return 1;
        float played = searched.Where(move => move.Point == game.MoveAt(index).Point).Sum(move => (float)move.Visits);
        return played / searched.Sum(move => (float)move.Visits);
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
