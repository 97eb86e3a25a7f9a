using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Learning;

/// <summary>A move that the network thought likely, with the teacher's probability for it and the network's own.</summary>
internal readonly record struct ComparedMove(int Point, float Chosen, float Expected);

/// <summary>A position in which a teacher is compared with the network.</summary>
/// <param name="Weight">How much the teacher's choice counts.</param>
internal sealed record Comparison(float Weight, ComparedMove[] Moves);

/// <summary>Decides what the positions of a game can teach the network, and how much each counts.</summary>
public static class Teaching
{
    /// <summary>A whole distribution varies far less than one played move does, and counts for this many.</summary>
    private const float DistributionWeight = 2;

    /// <summary>A search of this many visits counts for half of that.</summary>
    private const float EvenVisits = 100;

    /// <summary>An unrated player's moves count fully up to the first surprise, and not at all from the second.</summary>
    private const float FullSurprise = 0.2f;
    private const float NoSurprise = 0.7f;
    private const int FewestJudgedMoves = 5;

    /// <summary>Past this sum of surprises a player is plainly weak, and the network is spared its other moves.</summary>
    private const float HopelessSurprise = 12;

    /// <summary>A player's expected score against the agent, less the agent's: 0 for an equal, and 0.5 at a lead of 190 Elo.</summary>
    public static float WeightOfLead(float lead) => Math.Max(0, MathF.Tanh(lead * MathF.Log(10) / 800));

    /// <param name="surprise">The mean, over the player's moves, of -ln P(move) less the entropy of the network's prior.</param>
    public static float WeightOfSurprise(float surprise) => Math.Clamp((NoSurprise - surprise) / (NoSurprise - FullSurprise), 0, 1);

    internal static bool IsSearched(RememberedGame game, int index) => Array.Exists(game.StatsAt(index).ToArray(), move => move.IsAnalysis);

    internal static bool MayTeach(RememberedGame game) =>
        game.Policy.Length > 0 || Array.Exists(game.Stats, move => move.IsAnalysis) || MayTeach(game, Stone.Black) || MayTeach(game, Stone.White);

    internal static bool MayTeach(RememberedGame game, Stone colour) => !game.IsStudy && PlayerOf(game, colour).Lead is null or > 0;

    /// <param name="wanted">The indexes of the moves to look at.</param>
    /// <returns>By the index of the move.</returns>
    internal static Dictionary<int, Comparison> Compare(
        RememberedGame game,
        int size,
        IReadOnlySet<int> wanted,
        IPolicyModel network,
        CancellationToken cancel
    )
    {
        var taught = new Dictionary<int, Comparison>();
        var played = new Dictionary<Stone, PlayedMoves> { [Stone.Black] = new(), [Stone.White] = new() };
        foreach (var (board, index, move) in game.ToRecord(size).Positions().Where(at => wanted.Contains(at.Index)))
        {
            cancel.ThrowIfCancellationRequested();
            var (weight, target) = AnalystAt(game, index);
            var own = played[move.Colour];
            if (weight == 0 && PlayerOf(game, move.Colour).Lead is null && own.IsHopeless)
                continue;
            float[] prior = network.Prior(board, game.RulesAndKomi.Komi);
            own.Judge(prior, board.Grid.Slot(move.Point));
            if (weight > 0)
                taught[index] = new Comparison(weight, Likely(prior, target));
            else
                own.Moves[index] = Likely(prior, new() { [move.Point] = 1 });
        }

        foreach (var (colour, own) in played)
        {
            float weight = PlayerOf(game, colour).Lead is { } lead ? WeightOfLead(lead) : own.Weight;
            foreach (var (index, moves) in own.Moves.Where(_ => weight > 0))
                taught[index] = new Comparison(weight, moves);
        }

        return taught;
    }

    private static RememberedPlayer PlayerOf(RememberedGame game, Stone colour) => colour == Stone.Black ? game.Black : game.White;

    /// <summary>The visits of an analysis, or else an analyst's policy. The weight is zero if there is neither.</summary>
    private static (float Weight, Dictionary<int, float> Target) AnalystAt(RememberedGame game, int index)
    {
        var target = new Dictionary<int, float>();
        var searched = Array.FindAll(game.StatsAt(index).ToArray(), move => move.IsAnalysis);
        float visits = searched.Sum(move => (float)move.Visits);
        foreach (var move in searched)
            target[move.Point] = move.Visits / visits;
        if (visits > 0)
            return (DistributionWeight * visits / (visits + EvenVisits), target);
        foreach (var move in game.PolicyAt(index))
            target[move.Point] = move.Value;
        return (target.Count > 0 ? DistributionWeight : 0, target);
    }

    private static ComparedMove[] Likely(float[] prior, Dictionary<int, float> target) =>
        [
            .. Enumerable
                .Range(0, prior.Length - 1)
                .Where(point => prior[point] >= ShapeIndex.LeastPrior)
                .Select(point => new ComparedMove(point, target.GetValueOrDefault(point), prior[point])),
        ];

    /// <summary>One player's moves in a game, and how much they surprised the network.</summary>
    private sealed class PlayedMoves
    {
        private float _surprise;
        private int _judged;

        public Dictionary<int, ComparedMove[]> Moves { get; } = [];

        public bool IsHopeless => _surprise > HopelessSurprise + (NoSurprise * _judged);

        public float Weight => _judged < FewestJudgedMoves ? 0 : WeightOfSurprise(_surprise / _judged);

        public void Judge(float[] prior, int slot)
        {
            float entropy = -prior.Sum(probability => probability > 0 ? probability * MathF.Log(probability) : 0);
            _surprise += -MathF.Log(Math.Max(prior[slot], 1e-5f)) - entropy;
            _judged++;
        }
    }
}
