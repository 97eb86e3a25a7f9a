using Google.Protobuf.WellKnownTypes;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.V1;
using Rating = RetrievalGoArena.V1.Rating;

namespace RetrievalGoArena.Server.Ratings;

/// <summary>A report's ratings over time.</summary>
internal sealed class RatingHistory
{
    private const int MostPeriods = 200;

    private readonly List<Step[]> _periods;
    private readonly Dictionary<Step, int> _periodOf;
    private readonly Dictionary<(int Group, int Period), int> _gamesInPeriod = [];

    /// <param name="checkpoint">Called often. It may block, or throw to cancel the fit.</param>
    public RatingHistory(ArenaStore store, RatingReport report, Action checkpoint)
    {
        Report = report;
        _periods = PeriodsOf(report.Rows);
        _periodOf = _periods.SelectMany((steps, index) => steps.Select(step => (step, index + 1))).ToDictionary();
        var games = new List<RatedGame>();
        var ends = new Dictionary<int, long>();
        var memories = new Dictionary<(int Player, int Period), int>();
        var firstMemories = new Dictionary<int, int>();
        var learners = new HashSet<int>();
        foreach (var row in report.Rows)
        {
            var game = report.Rate(row, _periodOf[Step.Of(row)]);
            games.Add(game);
            ends[game.Period] = Math.Max(row.UnixSeconds, ends.GetValueOrDefault(game.Period, long.MinValue));
            if (game.Black == game.White)
                continue;
            var counted = (report.RowOf(game.Black).Group, game.Period);
            _gamesInPeriod[counted] = _gamesInPeriod.GetValueOrDefault(counted) + 1;
            foreach (var (player, memory) in (ReadOnlySpan<(int, int)>)[(game.Black, row.BlackMemory), (game.White, row.WhiteMemory)])
            {
                if (memory == 0)
                    continue;
                memories[(player, game.Period)] = Math.Max(memory, memories.GetValueOrDefault((player, game.Period)));
                if (!firstMemories.TryAdd(player, memory) && firstMemories[player] != memory)
                    learners.Add(player);
            }
        }

        RatingPoint Describe(HistoryPoint point) =>
            new()
            {
                Name = report.RowOf(point.Player).Name,
                Size = report.RowOf(point.Player).Size,
                Period = point.Period,
                Tournament = store.Tournaments[_periods[point.Period - 1][^1].Tournament].Name,
                Round = _periods[point.Period - 1][^1].Round,
                Time = new Timestamp { Seconds = ends[point.Period] },
                Elo = RatingReport.Round(point.Elo),
                Low = RatingReport.Round(point.Elo - point.Margin),
                High = RatingReport.Round(point.Elo + point.Margin),
                Games = point.Games,
                MemoryVersion = memories.GetValueOrDefault((point.Player, point.Period)),
            };

        // Any other change to an engine makes a new version, with a curve of its own.
        bool Changes(int player) => learners.Contains(player) || report.RowOf(player).Imported;
        Points = [.. WholeHistory.Fit(games, report.Table, Changes, checkpoint).Select(Describe)];
    }

    public RatingReport Report { get; }

    /// <summary>By player and size, in the order of the ratings, and then by period.</summary>
    public IReadOnlyList<RatingPoint> Points { get; }

    public IEnumerable<RatingPoint> CurveOf(Rating rating) => Points.Where(point => point.Size == rating.Size && point.Name == rating.Name);

    /// <summary>How many games a group has played by the end of each period, with the period as the index.</summary>
    public int[] GamesByPeriod(int group)
    {
        int[] games = new int[_periods.Count + 1];
        for (int period = 1; period < games.Length; period++)
            games[period] = games[period - 1] + _gamesInPeriod.GetValueOrDefault((group, period));
        return games;
    }

    /// <summary>Played and imported games never share a period, so that a large import leaves the engines' curves their detail.</summary>
    private static List<Step[]> PeriodsOf(IEnumerable<GameRow> rows)
    {
        var starts = rows.AggregateBy(Step.Of, long.MaxValue, (first, row) => Math.Min(first, row.UnixSeconds)).ToDictionary();
        var sources = starts.Keys.OrderBy(step => (starts[step], step.Tournament, step.Round, step.Day)).GroupBy(step => step.Day is null);
        IEnumerable<Step[]> Merged(IEnumerable<Step> steps)
        {
            int room = Math.Max(MostPeriods / 2, MostPeriods - (starts.Count - steps.Count()));
            return steps.Chunk(1 + ((steps.Count() - 1) / room));
        }

        return [.. sources.SelectMany(Merged).OrderBy(steps => starts[steps[0]])];
    }

    /// <summary>Played games go by round. Imported ones go by day, and within a day by round.</summary>
    private readonly record struct Step(int Tournament, int Round, long? Day)
    {
        public static Step Of(GameRow row) => new(row.Tournament, row.Round, row.Number > 0 ? null : row.UnixSeconds / 86_400);
    }
}
