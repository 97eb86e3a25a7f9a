using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tournaments.Formats;

/// <summary>
/// Makes one pair a round: the engine that has waited longest, and an opponent drawn with a bias to like ratings.
/// </summary>
internal sealed class LadderFormat(FormatSettings settings) : TournamentFormat
{
    /// <summary>An opponent this many Elo away is drawn a third as often as an equal.</summary>
    private const double Reach = 200;
    private const double Step = 32;

    /// <summary>The references span thousands of points, which a newcomer's first games must be able to cross.</summary>
    private const double FirstStep = 1200;
    private const double RematchWeight = 0.02;

    private readonly Dictionary<string, Member> _members = [];

    public override bool PairsOnDemand => true;

    public override bool AllowsChanges => true;

    public override bool YieldsBots => true;

    private Dictionary<string, double> References => field ??= settings.References.ToDictionary();

    /// <summary>A learner takes up each new memory version as it comes.</summary>
    public override bool RoundsOverlap(bool learnsByRound) => true;

    public override int PairsInRound(int engines) => 1;

    public override void Record(GameOutcome outcome)
    {
        // A running Elo is enough for pairing. The published ratings are fitted to all games.
        double surprise = outcome.BlackScore - Elo.ExpectedScore(MemberOf(outcome.Black).Elo - MemberOf(outcome.White).Elo);
        Update(outcome.Black, outcome.White, outcome.Round, surprise);
        Update(outcome.White, outcome.Black, outcome.Round, -surprise);
    }

    public override IReadOnlyList<(string First, string Second)> Pair(int round, Entrants entrants)
    {
        var random = new Random(settings.Seed + round);

        // Among references the visitors choose first. Otherwise each level would have its turn at them, however far off it is.
        bool ChoosesLast(string engine) => References.Count > 0 && entrants.Listed.Contains(engine);
        var queue = entrants.Available.OrderBy(engine => (ChoosesLast(engine), References.ContainsKey(engine), MemberOf(engine).Round));
        foreach (string engine in queue)
        {
            var own = MemberOf(engine);
            double Weight(string other) =>
                Math.Exp(-Math.Abs(MemberOf(other).Elo - own.Elo) / Reach)
                * (other == own.Opponent ? RematchWeight : 1);

            // The shortest of exponential waits picks in proportion to the weights.
            string? opponent = entrants
                .Available.Where(other => other != engine && entrants.MayMeet(engine, other))
                .MinBy(other => -Math.Log(1 - random.NextDouble()) / Weight(other));
            if (opponent is null)
                continue;
            _members[engine] = own with { Round = round, Opponent = opponent };
            _members[opponent] = MemberOf(opponent) with { Round = round, Opponent = engine };
            return [random.Next(2) == 0 ? (engine, opponent) : (opponent, engine)];
        }

        return [];
    }

    /// <summary>A newcomer starts in the middle of the references.</summary>
    private Member MemberOf(string engine) =>
        _members.TryGetValue(engine, out var member)
            ? member
            : new Member(References.GetValueOrDefault(engine, References.Values.DefaultIfEmpty().Average()));

    private void Update(string engine, string opponent, int round, double surprise)
    {
        var member = MemberOf(engine);
        double step = References.Count == 0 ? Step : Math.Max(Step, FirstStep / (1 + (member.Games / 2)));
        double elo = References.GetValueOrDefault(engine, member.Elo + (step * surprise));
        _members[engine] = new Member(elo, member.Games + 1, Math.Max(member.Round, round), opponent);
    }

    private readonly record struct Member(double Elo, int Games = 0, int Round = 0, string? Opponent = null);
}
