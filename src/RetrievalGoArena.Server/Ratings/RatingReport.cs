using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.V1;
using FittedRating = RetrievalGoArena.Tournaments.Ratings.Rating;
using Rating = RetrievalGoArena.V1.Rating;

namespace RetrievalGoArena.Server.Ratings;

/// <summary>The ratings of some games, as of one moment, with the players named.</summary>
internal sealed class RatingReport
{
    private const int SizesPerPlayer = Grid.MaxSize + 1;
    private const double TolerableRepeats = 0.1;

    private readonly ArenaStore _store;
    private readonly ArraySegment<GameRow> _all;
    private readonly int[] _ids;
    private readonly long _madeAt;
    private readonly Dictionary<(int Size, double Komi, int Handicap), int> _settings = [];
    private readonly Dictionary<int, Rating> _rows;
    private readonly Dictionary<int, string> _names;

    /// <summary>The players whose ratings are relative to the query's anchor.</summary>
    private readonly HashSet<(string Name, int Size)> _anchored;
    private readonly Lazy<IReadOnlyList<HeadToHead>> _headToHead;

    /// <param name="checkpoint">Called often. It may block, or throw to cancel the fit.</param>
    public RatingReport(
        ArenaStore store,
        RatingQuery query,
        StoredTournament? tournament,
        Func<GameRow, bool> isRated,
        Action checkpoint
    )
    {
        long started = Stopwatch.GetTimestamp();
        var paused = TimeSpan.Zero;
        void Checkpoint()
        {
            long reached = Stopwatch.GetTimestamp();
            checkpoint();
            paused += Stopwatch.GetElapsedTime(reached);
        }

        _store = store;
        _all = store.Games.Rows;
        _ids =
        [
            .. _all.Where(row =>
                    isRated(row)
                    && (tournament is null || row.Tournament == tournament.Id)
                    && (query.ThroughRound == 0 || row.Round <= query.ThroughRound)
                    && (query.Size == 0 || row.Size == query.Size)
                )
                .Select(row => row.Id),
        ];
        var lastGames = new Dictionary<int, long>();
        foreach (var row in Rows)
        {
            _settings.TryAdd(SettingOf(row), _settings.Count);
            foreach (int entry in (ReadOnlySpan<int>)[EntryOf(row.Black, row.Size), EntryOf(row.White, row.Size)])
                lastGames[entry] = Math.Max(row.UnixSeconds, lastGames.GetValueOrDefault(entry, long.MinValue));
        }

        var players = lastGames.Keys.Select(PlayerOf).Distinct().Select(id => store.Players[id]);
        _names = players
            .GroupBy(player => player.Name)
            .SelectMany(versions =>
                versions.Select(player =>
                    (player.Id, Name: versions.Count() == 1 ? player.Name : $"{player.Name}@{player.Version}")
                )
            )
            .ToDictionary();
        bool hasOwnAnchor = query.Anchor.Length > 0;
        var anchors = FindAnchors(lastGames.Keys, hasOwnAnchor ? query.Anchor : tournament?.Config?.Anchor);
        if (hasOwnAnchor && anchors.Count == 0)
            throw new InputException($"The anchor '{query.Anchor}' has no rated game here: {Words.Suggest(query.Anchor, _names.Values)}");
        var anchor = new GivenRating(hasOwnAnchor ? 0 : tournament?.Config?.AnchorElo ?? 0, RatingScale.Anchor);
        Table = RatingTable.Fit(Rows.Select(row => Rate(row)), entry => anchors.Contains(entry) ? anchor : AsReference(entry), Checkpoint);
        _rows = Table.Ratings.ToDictionary(rating => rating.Player, rating => Describe(rating, lastGames[rating.Player]));
        MarkNewestVersions();
        BySize = [.. Table.Ratings.Select(rating => _rows[rating.Player])];
        Ratings = OneRowEach();
        _anchored = [.. BySize.Where(rating => hasOwnAnchor && rating.Scale == RatingScale.Anchor.Word()).Select(rating => (rating.Name, rating.Size))];
        if (_ids.Length > 0)
            BlackAdvantage = CommonestAdvantage();
        Doubts = [.. FindDoubts()];
        _headToHead = new(() => Among(Ratings.Count));
        Effort = Stopwatch.GetElapsedTime(started) - paused;
        _madeAt = Stopwatch.GetTimestamp();
    }

    /// <summary>A row for each version of an engine on each board size, by group and best first.</summary>
    public IReadOnlyList<Rating> BySize { get; }

    /// <summary>One row for each version of an engine, whatever sizes it has played.</summary>
    public IReadOnlyList<Rating> Ratings { get; }

    public RatingTable Table { get; }

    public double BlackAdvantage { get; }

    /// <summary>Reasons to distrust a figure.</summary>
    public IReadOnlyList<string> Doubts { get; }

    /// <summary>The doubts, and a reminder for those who get all the groups in one list.</summary>
    public IEnumerable<string> Warnings =>
        BySize is [.., { Group: > 1 and var groups }]
            ? Doubts.Append($"No games connect the {groups} groups, so ratings compare only within a group.")
            : Doubts;

    /// <summary>How long it took to make.</summary>
    public TimeSpan Effort { get; }

    /// <summary>Whether making it anew now would keep a core busy for more than a small share of the time.</summary>
    public bool IsRecent => _ids.Length > 1000 && Stopwatch.GetElapsedTime(_madeAt) < 30 * Effort;

    /// <summary>Each pair twice, once from either side.</summary>
    public IReadOnlyList<HeadToHead> HeadToHead => _headToHead.Value;

    public IEnumerable<GameRow> Rows => _ids.Select(id => _all[id - 1]);

    public Rating? Find(string engine, int version, int size) =>
        BySize.FirstOrDefault(rating => rating.Size == size && rating.Version == version && rating.Engine == engine);

    /// <summary>One of its ratings, with the query's anchor at <paramref name="elo"/> in place of zero.</summary>
    public Rating WithAnchorAt(double elo, Rating rating)
    {
        if (!_anchored.Contains((rating.Name, rating.Size)))
            return rating;
        return new Rating(rating)
        {
            Elo = Round(rating.Elo + elo),
            Low = Round(rating.Low + elo),
            High = Round(rating.High + elo),
        };
    }

    public RatingPoint WithAnchorAt(double elo, RatingPoint point)
    {
        if (!_anchored.Contains((point.Name, point.Size)))
            return point;
        return new RatingPoint(point)
        {
            Elo = Round(point.Elo + elo),
            Low = Round(point.Low + elo),
            High = Round(point.High + elo),
        };
    }

    public RatedGame Rate(GameRow row, int period = 0) =>
        new(EntryOf(row.Black, row.Size), EntryOf(row.White, row.Size), row.BlackScore, _settings[SettingOf(row)], period);

    /// <summary>The row of <see cref="BySize"/> for a player of <see cref="Table"/>.</summary>
    public Rating RowOf(int entry) => _rows[entry];

    /// <summary>Adding zero turns a negative zero into a plain one.</summary>
    public static double Round(double elo) => Math.Round(elo, 1) + 0.0;

    /// <summary>A player has an entry in the fit for each board size, so that no game connects two sizes.</summary>
    private static int EntryOf(int player, int size) => (player * SizesPerPlayer) + size;

    private static int PlayerOf(int entry) => entry / SizesPerPlayer;

    private static int SizeOf(int entry) => entry % SizesPerPlayer;

    private static (int Size, double Komi, int Handicap) SettingOf(GameRow row) => (row.Size, row.Komi, row.Handicap);

    /// <summary>On each size, the anchor is the newest version of its name.</summary>
    private HashSet<int> FindAnchors(IEnumerable<int> entries, string? name)
    {
        Player PlayerAt(int entry) => _store.Players[PlayerOf(entry)];
        var named = entries.Where(entry => PlayerAt(entry).Name == name || _names[PlayerOf(entry)] == name);
        return [.. named.GroupBy(SizeOf).Select(versions => versions.MaxBy(entry => PlayerAt(entry).Version))];
    }

    private GivenRating? AsReference(int entry) =>
        References.EloOf(_store.Players[PlayerOf(entry)].Fingerprint, SizeOf(entry)) is { } elo
            ? new GivenRating(elo, RatingScale.Fixed, Ladder: SizeOf(entry))
            : null;

    private Rating Describe(FittedRating rating, long lastGame)
    {
        var player = _store.Players[PlayerOf(rating.Player)];
        var described = new Rating
        {
            Name = _names[player.Id],
            Engine = player.Name,
            Version = player.Version,
            Elo = Round(rating.Elo),
            Low = Round(rating.Elo - rating.Margin),
            High = Round(rating.Elo + rating.Margin),
            Games = rating.Games,
            Wins = rating.Wins,
            Draws = rating.Draws,
            Losses = rating.Losses,
            Group = rating.Group,
            Bound = rating.Bound == RatingBound.None ? "" : rating.Bound.Word(),
            Size = SizeOf(rating.Player),
            Scale = rating.Scale.Word(),
            Given = rating.IsGiven,
            Imported = player.Fingerprint.Hash == Side.Imported.Fingerprint.Hash,
            LastGame = new Timestamp { Seconds = lastGame },
        };
        if (rating.Superiority is { } superiority)
            described.Superiority = Math.Round(superiority, 4);
        return described;
    }

    private void MarkNewestVersions()
    {
        foreach (var versions in _rows.GroupBy(row => (row.Value.Engine, row.Value.Size, row.Value.Imported)))
        {
            var (entry, newest) = versions.MaxBy(row => row.Value.Version);
            newest.Newest = true;

            // Whoever shows the row knows whether the bot is connected at that moment.
            if (_store.Players[PlayerOf(entry)].Fingerprint.Settings.Split(',')[0] == EngineKind.Remote.Word())
                newest.Online = false;
        }
    }

    /// <summary>The row of a player's commonest size, with the games of its others added in.</summary>
    private List<Rating> OneRowEach()
    {
        var sizes = BySize.ToLookup(rating => (rating.Engine, rating.Version));
        var commonest = Leaderboard.Subset(BySize, rating => ReferenceEquals(rating, sizes[(rating.Engine, rating.Version)].MaxBy(row => row.Games)));
        return commonest.ConvertAll(rating =>
        {
            var all = sizes[(rating.Engine, rating.Version)];
            return new Rating(rating)
            {
                Games = all.Sum(row => row.Games),
                Wins = all.Sum(row => row.Wins),
                Draws = all.Sum(row => row.Draws),
                Losses = all.Sum(row => row.Losses),
            };
        });
    }

    /// <summary>Of the largest group that has played the commonest size, komi and handicap.</summary>
    private double CommonestAdvantage()
    {
        int setting = _settings[Rows.CountBy(SettingOf).MaxBy(counted => counted.Value).Key];
        return Table.BlackAdvantage.Where(advantage => advantage.Key.Setting == setting).OrderBy(advantage => advantage.Key.Group).FirstOrDefault().Value;
    }

    private IEnumerable<string> FindDoubts()
    {
        int repeats = Rows.Count(row => row.IsRepeat);
        if (repeats > TolerableRepeats * _ids.Length)
            yield return $"{repeats} of {_ids.Length} games repeat an earlier one, so the intervals are too narrow, by a factor of up to {Math.Sqrt((double)_ids.Length / (_ids.Length - repeats)):F1}. Vary the games with 'openings' or 'random_openings'.";
        foreach (var forfeits in Rows.Where(row => row.Reason.IsFault()).GroupBy(row => row.Winner == Stone.Black ? row.White : row.Black))
        {
            int games = Table.Ratings.Where(rating => PlayerOf(rating.Player) == forfeits.Key).Sum(rating => rating.Games);
            if (2 * forfeits.Count() <= games)
                continue;
            var commonest = forfeits.GroupBy(row => row.Reason).MaxBy(rows => rows.Count())!;
            yield return $"{_names[forfeits.Key]} forfeited {forfeits.Count()} of its {games} games, most often by '{commonest.Key.Word()}', "
                + $"so its rating says little about its strength. See 'arena games show {commonest.First().Id}'.";
        }
    }

    /// <summary>The results among the best players, each pair from either side, in the order of the ratings.</summary>
    public IReadOnlyList<HeadToHead> Among(int best)
    {
        var ids = _names.Keys.ToDictionary(id => (_store.Players[id].Name, _store.Players[id].Version));
        var places = Ratings.Take(best).Index().ToDictionary(row => ids[(row.Item.Engine, row.Item.Version)], row => row.Index);
        var records = new Dictionary<(int Own, int Other), HeadToHead>();
        foreach (var row in Rows.Where(row => places.ContainsKey(row.Black) && places.ContainsKey(row.White)))
        {
            foreach (
                var (own, other, score) in (ReadOnlySpan<(int, int, double)>)
                    [(row.Black, row.White, row.BlackScore), (row.White, row.Black, 1 - row.BlackScore)]
            )
            {
                if (!records.TryGetValue((own, other), out var record))
                {
                    record = new HeadToHead { Name = _names[own], Opponent = _names[other] };
                    records[(own, other)] = record;
                }

                if (score == 1)
                    record.Wins++;
                else if (score == 0)
                    record.Losses++;
                else
                    record.Draws++;
            }
        }

        return [.. records.OrderBy(pair => (places[pair.Key.Own], places[pair.Key.Other])).Select(pair => pair.Value)];
    }
}
