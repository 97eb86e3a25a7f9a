using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Server.Ratings;

/// <summary>Which games to rate. Zero and the empty text do not narrow it.</summary>
/// <param name="Anchor">A player whose rating is fixed at zero.</param>
internal sealed record RatingQuery(string Tournament = "", int ThroughRound = 0, int Size = 0, string Anchor = "")
{
    /// <summary>Where a tournament's players get their ratings: the leaderboard, unless it has an anchor of its own.</summary>
    public static RatingQuery ForPlayersOf(StoredTournament tournament) => new(tournament.Config?.Anchor is null ? "" : tournament.Name);
}

/// <summary>Keeps rating reports until a new game outdates them, and works each out once however many ask.</summary>
internal sealed class RatingCache(ArenaStore store, GameViews views, Exclusions exclusions, TimeProvider time) : IDisposable
{
    private const int KeptReports = 32;

    /// <summary>A report with this many games or players takes more than some tens of milliseconds.</summary>
    private const int ManyGames = 20_000;
    private const int ManyPlayers = 200;

    private readonly OrderedDictionary<RatingQuery, Entry> _entries = [];

    /// <summary>Large reports take turns, so that readers cannot take every core from the games.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA2213", Justification = "A fit may release it after disposal.")]
    private readonly SemaphoreSlim _turn = new(1);
    private Exclusions.Rules _rules = exclusions.Now;

    /// <summary>A report that includes every game stored so far.</summary>
    /// <param name="acceptsOlder">Whether the report last asked for will do, however old.</param>
    public async Task<RatingReport> CurrentAsync(RatingQuery query, bool acceptsOlder, CancellationToken cancel) =>
        (await CurrentEntryAsync(query, acceptsOlder, cancel)).Report.Result!;

    public async Task<RatingHistory> CurrentHistoryAsync(RatingQuery query, bool acceptsOlder, CancellationToken cancel) =>
        await (await CurrentEntryAsync(query, acceptsOlder, cancel)).History.GetAsync(cancel);

    /// <summary>A current report if one can be had in time, else the last one, if there is any.</summary>
    public async Task<RatingReport?> LatestAsync(RatingQuery query, TimeSpan patience)
    {
        var entry = await LatestEntryAsync(query, patience);
        return entry.Report.Result ?? entry.Earlier?.Report.Result;
    }

    /// <summary>Likewise, the newest history that has been worked out.</summary>
    public async Task<RatingHistory?> LatestHistoryAsync(RatingQuery query, TimeSpan patience)
    {
        var entry = await LatestEntryAsync(query, patience);
        var reported = entry.Report.Result is null ? entry.Earlier : entry;
        var history = reported is null ? null : await reported.History.TryGetAsync(patience);
        return history ?? entry.EarlierHistory;
    }

    public void Dispose()
    {
        lock (_entries)
            Clear();
    }

    private async Task<Entry> CurrentEntryAsync(RatingQuery query, bool acceptsOlder, CancellationToken cancel)
    {
        int games = GamesIn(query);
        var entry = (acceptsOlder ? Kept(query) : null) ?? Renew(query);
        await entry.Report.GetAsync(cancel);
        while (!acceptsOlder && entry.Games < games)
        {
            entry = Renew(query);
            await entry.Report.GetAsync(cancel);
        }

        return entry;
    }

    private async Task<Entry> LatestEntryAsync(RatingQuery query, TimeSpan patience)
    {
        if (Kept(query) is { Report.Result.IsRecent: true } kept)
            return kept;
        var entry = Renew(query);
        bool isTooSlow = entry.Earlier?.Report.Result?.Effort > patience;
        await entry.Report.TryGetAsync(isTooSlow ? TimeSpan.Zero : patience);
        return entry;
    }

    private Entry? Kept(RatingQuery query)
    {
        lock (_entries)
        {
            FollowExclusions();
            return _entries.GetValueOrDefault(query);
        }
    }

    /// <summary>A change of exclusions outdates every report.</summary>
    private void FollowExclusions()
    {
        if (_rules == exclusions.Now)
            return;
        _rules = exclusions.Now;
        Clear();
    }

    private void Clear()
    {
        foreach (var entry in _entries.Values)
            entry.Abandon();
        _entries.Clear();
    }

    private StoredTournament? TournamentOf(RatingQuery query) =>
        query.Tournament.Length == 0 ? null : views.Tournament(query.Tournament);

    private int GamesIn(RatingQuery query) =>
        TournamentOf(query) is { } tournament ? views.CountIn(tournament.Id) : store.Games.Rows.Count;

    private Entry Renew(RatingQuery query)
    {
        int games = GamesIn(query);
        lock (_entries)
        {
            FollowExclusions();
            _entries.Remove(query, out var entry);
            if (entry is null || (entry.Games != games && !entry.Report.IsUnderWay))
                entry = Succeed(entry, query, games);
            _entries.Add(query, entry);
            if (_entries.Count > KeptReports)
                Evict();
            return entry;
        }
    }

    /// <summary>The least recently used goes, but what pages show stays for as long as any narrower query is left.</summary>
    private void Evict()
    {
        var older = _entries.Keys.SkipLast(1);
        var query = older.FirstOrDefault(query => query != new RatingQuery(query.Tournament)) ?? older.First();
        _entries[query].Abandon();
        _entries.Remove(query);
    }

    private Entry Succeed(Entry? outdated, RatingQuery query, int games)
    {
        var tournament = TournamentOf(query);
        var rules = _rules;
        var turn = IsLarge(tournament, games) ? _turn : null;
        var report = new SharedFit<RatingReport>(checkpoint => new(store, query, tournament, rules.IsRated, checkpoint), turn, time);
        var history = new SharedFit<RatingHistory>(checkpoint => new(store, report.Result!, checkpoint), turn, time);
        var earlier = outdated?.Report.Result is null ? outdated?.Earlier : outdated;
        if (earlier == outdated)
            outdated?.Earlier?.Abandon();
        return new Entry(games, report, history)
        {
            Earlier = earlier is null ? null : earlier with { Earlier = null, EarlierHistory = null },
            EarlierHistory = earlier?.History.Result ?? outdated?.Earlier?.History.Result ?? outdated?.EarlierHistory,
        };
    }

    private bool IsLarge(StoredTournament? tournament, int games)
    {
        if (games >= ManyGames)
            return true;
        if (2 * games < ManyPlayers || store.Players.Count() < ManyPlayers)
            return false;
        var rows = store.Games.Rows.Where(row => tournament is null || row.Tournament == tournament.Id).ToList();
        return rows.Select(row => row.Black).Union(rows.Select(row => row.White)).Count() >= ManyPlayers;
    }

    /// <param name="Games">How many were stored when it was first asked for.</param>
    private sealed record Entry(int Games, SharedFit<RatingReport> Report, SharedFit<RatingHistory> History)
    {
        /// <summary>The last entry whose report was finished, for pages to show meanwhile.</summary>
        public Entry? Earlier { get; init; }

        public RatingHistory? EarlierHistory { get; init; }

        public void Abandon()
        {
            Report.Abandon();
            History.Abandon();
            Earlier?.Abandon();
        }
    }
}
