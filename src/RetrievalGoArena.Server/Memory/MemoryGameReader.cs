using System.Runtime.InteropServices;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.Storage.Games;
using Rating = RetrievalGoArena.V1.Rating;

namespace RetrievalGoArena.Server.Memory;

/// <summary>The games of the learning queue past place <paramref name="After"/>, up to <paramref name="Learned"/>.</summary>
/// <param name="Parts">One for each board size that is in it.</param>
internal sealed record QueueRange(int After, int Learned, IReadOnlyList<QueuePart> Parts);

/// <param name="Rows">The games of this size that are not excluded.</param>
/// <param name="ExclusionHash">A hash of the ids of those that are.</param>
internal sealed record QueuePart(int Size, IReadOnlyList<GameRow> Rows, ulong ExclusionHash);

/// <summary>Turns stored games into what the memory keeps of them.</summary>
internal sealed class MemoryGameReader(ArenaStore store, Exclusions exclusions, RatingCache ratings)
{
    public int QueueLength => store.Games.QueueLength;

    public static ulong ExclusionHashOf(IEnumerable<int> excluded) =>
        excluded.Aggregate(0UL, (sum, id) => sum + Zobrist.Mix((ulong)id));

    public static byte[] Pack(IEnumerable<MoveStats> stats) => MemoryMarshal.AsBytes<MoveStats>([.. stats]).ToArray();

    public List<GameRow> Queue(int after, int through) =>
        [.. store.Games.Rows.Where(row => row.LearnOrder > after && row.LearnOrder <= through).OrderBy(row => row.LearnOrder)];

    /// <param name="mostMoves">Ends the range early, though never before its first game.</param>
    /// <param name="size">Takes only the games of this size.</param>
    public QueueRange Between(int after, int through, int mostMoves = int.MaxValue, int? size = null)
    {
        long moves = 0;
        var queued = new List<GameRow>();
        foreach (var row in Queue(after, through).Where(row => size is null || row.Size == size))
        {
            moves += row.Moves + 1;
            if (moves > mostMoves && queued.Count > 0)
            {
                through = queued[^1].LearnOrder;
                break;
            }

            queued.Add(row);
        }

        var rules = exclusions.Now;
        QueuePart PartOf(IGrouping<byte, GameRow> rows)
        {
            var byExclusion = rows.ToLookup(rules.IsOutOfMemory);
            return new QueuePart(rows.Key, [.. byExclusion[false]], ExclusionHashOf(byExclusion[true].Select(row => row.Id)));
        }

        return new QueueRange(after, through, [.. queued.GroupBy(row => row.Size).Select(PartOf)]);
    }

    public List<RememberedGame> Read(IReadOnlyList<GameRow> rows)
    {
        var strengths = rows.Select(row => row.Tournament).Distinct().ToDictionary(id => id, StrengthsIn);
        return [.. rows.Select(row => Read(row, strengths[row.Tournament]))];
    }

    private static IEnumerable<MoveStats> StatsIn(int index, MoveInsight insight, Grid grid) =>
        insight
            .Visits.Select(
                (visits, slot) =>
                    new MoveStats((ushort)index, (short)grid.PointOf(slot), visits, insight.Values![slot], IsAnalysis: false)
            )
            .Where(moveStats => moveStats.Visits > 0)
            .OrderByDescending(moveStats => moveStats.Visits)
            .Take(Analyst.KeptMoves);

    /// <summary>Imported games bring their players' ratings. Those played here are rated by their tournament so far.</summary>
    private Dictionary<(string Engine, int Version), (float Elo, float? Lead)> StrengthsIn(int tournament)
    {
        if (store.Tournaments.Find(tournament) is not { Config: { } config } played)
            return [];

        // However long the fit takes: the memory must follow from the store alone.
        var fit = ratings.CurrentAsync(new RatingQuery(played.Name), acceptsOlder: false, CancellationToken.None);
        var versions = fit.GetAwaiter().GetResult().Ratings.DistinctBy(rating => (rating.Engine, rating.Version)).ToList();
        EngineSpec? SpecOf(Rating rating) => config.Engines.FirstOrDefault(engine => engine.Name == rating.Engine);
        var agents = versions.FindAll(rating => SpecOf(rating)?.Kind is EngineKind.Retrieval or EngineKind.Baseline);

        // Only the lower end of a rating counts, so that a weaker engine's luck teaches nothing.
        float? LeadOf(Rating rating) =>
            (float?)(rating.Low - agents.Where(agent => agent.Group == rating.Group).Max(agent => (double?)agent.Elo));
        return versions.ToDictionary(rating => (rating.Engine, rating.Version), rating => ((float)rating.Elo, LeadOf(rating)));
    }

    private RememberedGame Read(GameRow row, Dictionary<(string Engine, int Version), (float Elo, float? Lead)> strengths)
    {
        var game = RememberedGame.Of(row.Id, store.Games.Read(row.Id).Parse());
        var engines = store.Tournaments.Find(row.Tournament)?.Config?.Engines ?? [];
        RememberedPlayer Rated(RememberedPlayer player, int id)
        {
            var engine = store.Players[id];
            if (strengths.TryGetValue((engine.Name, engine.Version), out var strength))
                player = player with { Elo = strength.Elo, Lead = strength.Lead };

            // The agent learns nothing from its own moves, or from the simpler built-in engines'.
            return engines.Any(spec => spec.Name == engine.Name && spec.IsBuiltIn()) ? player with { Lead = 0 } : player;
        }

        var analysis = MemoryMarshal.Cast<byte, MoveStats>(store.Games.ReadAnalysis(row.Id)).ToArray().ToLookup(move => move.Visits > 0);
        var searches =
            row.BlackMemory + row.WhiteMemory > 0
                ? store.Games.ReadInsights(row.Id).Where(move => move.Value.Values is not null)
                : [];
        IEnumerable<MoveStats> stats =
        [
            .. searches
                .Where(move => move.Key < game.MoveCount)
                .SelectMany(move => StatsIn(move.Key, move.Value, Grid.Of(row.Size))),
            .. analysis[true],
            .. game.Stats,
        ];
        return game with
        {
            Black = Rated(game.Black, row.Black),
            White = Rated(game.White, row.White),
            IsStudy = row.Reason == EndReason.Study,
            Policy = [.. analysis[false].OrderBy(move => move.MoveIndex)],
            Stats =
            [
                .. stats
                    .DistinctBy(moveStats => (moveStats.MoveIndex, moveStats.Point, moveStats.IsAnalysis))
                    .OrderBy(moveStats => (moveStats.MoveIndex, moveStats.IsAnalysis)),
            ],
        };
    }
}
