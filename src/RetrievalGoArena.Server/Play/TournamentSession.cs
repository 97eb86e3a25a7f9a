using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Bots;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.Tournaments.Running;
using RetrievalGoArena.Tournaments.Scheduling;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Play;

/// <summary>One run of a tournament, from a start or a resumption until play stops. It joins the runner to the rest of the server.</summary>
internal sealed class TournamentSession : ITournamentHost, IDisposable
{
    private readonly Venue _venue;
    private readonly StoredTournament _stored;
    private readonly Openings _openings;
    private readonly Dictionary<string, EngineSpec> _specs;
    private readonly System.Collections.Concurrent.ConcurrentDictionary<int, MemoryView> _frozen = new();
    private readonly CancellationTokenSource _stop = new();
    private int _gamesPlayed;
    private bool _isOver;

    public TournamentSession(Venue venue, StoredTournament stored, IReadOnlyList<GameOutcome> finished)
    {
        (_venue, _stored, Config, _gamesPlayed) = (venue, stored, stored.Config!, finished.Count);
        (_openings, _specs) = (new Openings(Config), Config.Engines.ToDictionary(spec => spec.Name));
        Pool = new EnginePool(venue.Folder.Scratch, mostIdle: Math.Min(Config.Engines.Count + 1, 8) * Config.Concurrency);
        bool IsMember(string name) => Config.Open || _specs.ContainsKey(name);
        var planned = venue
            .Store.Plans.Where(plan => plan.Tournament == stored.Id)
            .SelectMany(plan => plan.Games)
            .Where(game => IsMember(game.Black) && IsMember(game.White));
        Runner = new TournamentRunner(Config, this, planned, finished);
    }

    public int Id => _stored.Id;

    public TournamentConfig Config { get; }

    public TournamentRunner Runner { get; }

    public EnginePool Pool { get; }

    public EventLog Events { get; } = new();

    public async Task<RunResult> RunAsync()
    {
        // A named bot is kept off the ladder, so that its place in this tournament is free.
        using var booked = _venue.Bots.Book(
            Config.Format == TournamentFormat.Ladder
                ? []
                : Config.Engines.Where(spec => spec.Kind == EngineKind.Remote).Select(spec => spec.Name)
        );
        _venue.Bots.Changed += Runner.Wake;
        _venue.Archive.Noticed += Notify;
        try
        {
            return await Runner.RunAsync(_stop.Token);
        }
        finally
        {
            _venue.Bots.Changed -= Runner.Wake;
            _venue.Archive.Noticed -= Notify;
        }
    }

    public void Stop()
    {
        lock (_stop)
        {
            if (!_isOver)
                _stop.Cancel();
        }
    }

    public MemoryView MemoryOf(EngineSpec spec) =>
        spec.Memory == MemoryUse.Frozen
            ? _frozen.GetOrAdd(spec.MemoryVersion ?? _stored.FirstMemory, _venue.Memory.Open)
            : _venue.Memory.OpenInUse();

    public MemoryVersion MemoryVersionOf(EngineSpec spec) =>
        spec.Memory == MemoryUse.Frozen
            ? _venue.Memory.Writer.Folder.ReadVersion(spec.MemoryVersion ?? _stored.FirstMemory)
            : _venue.Memory.VersionInUse();

    public void Announce(GameRow row)
    {
        var game = _venue.Views.Describe(row);
        _venue.Logger.GameStored(game.Id, game.Tournament, game.Black, game.White, game.Result, game.Reason);
        Publish(new() { Game = game }, gamesAdded: 1);
    }

    public void Publish(WatchTournamentResponse message, int gamesAdded = 0)
    {
        lock (Events)
        {
            message.GamesPlayed = _gamesPlayed += gamesAdded;
            Events.Add(message);
        }
    }

    public IEnumerable<string> Visitors() => _venue.Bots.Visitors();

    public Presence PresenceOf(string engine) =>
        SpecOf(engine).Kind == EngineKind.Remote ? _venue.Bots.PresenceOf(engine, Config) : Presence.Local;

    public IGameInPlay? TryStart(ScheduledGame game, CancellationToken abandon)
    {
        if (_venue.Archive.Problem is not null)
            return null;
        var bots = new Dictionary<Stone, RemoteEngine>();
        foreach (
            var (side, name) in new[] { (Stone.Black, game.Black), (Stone.White, game.White) }.Where(seat =>
                SpecOf(seat.Item2).Kind == EngineKind.Remote
            )
        )
        {
            if (_venue.Bots.TrySeat(name, Config) is { } bot)
            {
                bots[side] = bot;
                continue;
            }

            foreach (var taken in bots.Values)
                taken.Dispose();
            return null;
        }

        return new GameInPlay(
            this,
            _venue,
            game,
            new GameTicket(OrderFor(game), SpecOf(game.Black), SpecOf(game.White), Config.Referee),
            bots,
            abandon
        );
    }

    public void SavePlan(int round, IReadOnlyList<ScheduledGame> games) =>
        _venue.Archive.Insist(
            () => _venue.Store.Plans.Save(new RoundPlan(_venue.Store.Plans.NewId(), Id, round, games), flush: false),
            _stop.Token
        );

    public void RoundFinished(int round)
    {
        Publish(new() { Round = round });
        foreach (var plan in _venue.Store.Plans.Where(plan => plan.Tournament == Id && plan.Round == round))
        {
            _venue.Archive.Insist(
                () =>
                {
                    _venue.Store.Plans.Delete(plan.Id, flush: false);
                    return plan;
                },
                _stop.Token
            );
        }
    }

    public async Task RefreshMemoryAsync(CancellationToken cancel)
    {
        int before = _venue.Memory.Writer.Current.Number;
        if (await _venue.Refresher.RefreshAsync(cancel) is var status && status.Version != before)
            Publish(new() { Memory = status });
    }

    public void Notify(string message)
    {
        string line = PlainText.Line(message);
        _venue.Logger.TournamentNotice(Config.Name, line);
        Publish(new() { Notice = PlainText.Lines(message) });
    }

    public void Dispose()
    {
        Pool.Dispose();
        lock (_stop)
            _isOver = true;
        _stop.Dispose();
    }

    /// <summary>A name that the file does not list is a visitor to a ladder.</summary>
    private EngineSpec SpecOf(string engine) => _specs.GetValueOrDefault(engine) ?? new EngineSpec(engine, EngineKind.Remote);

    private GameOrder OrderFor(ScheduledGame game)
    {
        var opening = _openings.Get(game.Opening);
        List<GameProperty> properties =
        [
            new("RU", SgfRules.Name(opening.Rules, Config.Scoring == ScoringRule.Territory)),
            new("EV", Config.Name),
            new("RO", $"{game.Round}"),
            new("GN", $"{Config.Name} {game.Number}"),
            new("DT", $"{DateTime.UtcNow:yyyy-MM-dd}"),
        ];
        if (Config.Clock is { } clock)
            properties.AddRange([
                new("TM", $"{clock.Main}"),
                new("OT", $"{(clock.Count > 0 ? $"{clock.Count}x" : "")}{clock.Extra} {clock.Kind.Word()}"),
            ]);
        return new GameOrder(
            opening with
            {
                Black = game.Black,
                White = game.White,
                Properties = properties,
            },
            _openings.Seed(game.Number),
            Config.MoveLimit,
            Config.MoveTimeout,
            Config.StartTimeout
        )
        {
            Scoring = Config.Scoring,
            Clock = Config.Clock,
            Adjudication = Config.Adjudication,
        };
    }
}
