using System.Collections.Concurrent;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Running;
using RetrievalGoArena.Tournaments.Scheduling;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Makes a session, with the services that it needs injected.</summary>
internal delegate TournamentSession SessionFactory(StoredTournament stored);

/// <summary>One run of a tournament, from a start or a resumption until play stops. It joins the runner to the server.</summary>
internal sealed class TournamentSession(
    StoredTournament stored,
    GameLauncher launcher,
    GameRecorder recorder,
    RoundPlanStore plans,
    MemoryService memory,
    LearningPipeline pipeline,
    BotRegistry bots,
    BotRatings ratings,
    GameArchive archive,
    TimeProvider time,
    ILogger<TournamentSession> logger
) : ITournamentHost, IDisposable
{
    private readonly GameOrders _orders = new(stored.Config!, time);
    private readonly Dictionary<string, EngineSpec> _specs = stored.Config!.Engines.ToDictionary(spec => spec.Name);
    private readonly ConcurrentDictionary<int, MemoryView> _frozen = new();
    private readonly CancellationTokenSource _stop = new();
    private TuningTrials? _trials;
    private int _gamesPlayed;
    private bool _isOver;

    public int Id => stored.Id;

    public TournamentConfig Config => stored.Config!;

    public EnginePool Pool { get; } = launcher.CreatePool(stored.Config!);

    public EventLog Events { get; } = new();

    /// <summary>A runner that goes on from these games and from the stored plans.</summary>
    public TournamentRunner CreateRunner(IReadOnlyList<GameOutcome> finished)
    {
        _gamesPlayed = finished.Count;
        _trials = Config.ReplayTuning(finished) is { } tuning ? new TuningTrials(tuning) : null;
        bool IsMember(string name) => Config.Open || _specs.ContainsKey(name);
        var planned = plans.Of(Id).SelectMany(plan => plan.Games).Where(game => IsMember(game.Black) && IsMember(game.White));
        return new TournamentRunner(Config, this, planned, finished, time);
    }

    public async Task<RunResult> RunAsync(TournamentRunner runner)
    {
        using var reservation = bots.Reserve(Config);
        bots.Changed += runner.Wake;
        archive.Noticed += Notify;
        if (Config.GtpLog)
            Notify($"Each game's GTP log goes to {GtpLogName.FolderFor(Config.Name)}, in the data folder of the machine that plays it.");
        try
        {
            return await runner.RunAsync(_stop.Token);
        }
        finally
        {
            bots.Changed -= runner.Wake;
            archive.Noticed -= Notify;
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
        spec.Memory == MemoryUse.Frozen ? _frozen.GetOrAdd(FrozenVersionOf(spec), memory.Open) : memory.OpenInUse();

    public MemoryVersion MemoryVersionOf(EngineSpec spec) =>
        spec.Memory == MemoryUse.Frozen ? memory.Writer.Folder.ReadVersion(FrozenVersionOf(spec)) : memory.VersionInUse();

    public void Publish(WatchTournamentResponse message)
    {
        lock (Events)
        {
            if (message.Game is not null)
                _gamesPlayed++;
            message.GamesPlayed = _gamesPlayed;
            Events.Add(message);
        }
    }

    public IEnumerable<string> Visitors() => bots.Visitors();

    public Presence PresenceOf(string engine) =>
        SpecOf(engine).Kind == EngineKind.Remote ? bots.PresenceOf(engine, Config) : Presence.Local;

    public IGameInPlay? TryStart(ScheduledGame game, CancellationToken abandon)
    {
        if (archive.Problem is not null || TrySeatBots(game) is not { } seats)
            return null;
        EngineSpec Player(string name) => _trials?.For(game, SpecOf(name)) ?? SpecOf(name);
        var (black, white) = (Player(game.Black), Player(game.White));
        var assignment = new GameAssignment(_orders.For(game, black, white), black, white, Config.Referee)
        {
            GtpLog = Config.GtpLog ? new GtpLogName(Config.Name, game.Number) : null,
        };
        return new GameInPlay(
            launcher.PlayAsync(this, game.Number, assignment, seats, abandon),
            seats.Values,
            ratings,
            finished => StoreAsync(game, finished),
            () => launcher.End(Id, game.Number)
        );
    }

    public void SavePlan(int round, IReadOnlyList<ScheduledGame> games) => plans.Save(Id, round, games, _stop.Token);

    public void RoundFinished(int round)
    {
        Publish(new() { Round = round });
        plans.Delete(Id, round, _stop.Token);
    }

    public async Task RefreshMemoryAsync(CancellationToken cancel)
    {
        int before = memory.Writer.Current.Number;
        var status = await pipeline.RefreshAsync(cancel);
        if (status.Version != before)
            Publish(new() { Memory = status });
    }

    public void Notify(string message)
    {
        string line = PlainText.Line(message);
        logger.TournamentNotice(Config.Name, line);
        Publish(new() { Notice = PlainText.Lines(message) });
    }

    public void LogUnexpected(Exception exception) => logger.TournamentFailed(exception, Config.Name);

    public void Dispose()
    {
        Pool.Dispose();
        lock (_stop)
            _isOver = true;
        _stop.Dispose();
    }

    private int FrozenVersionOf(EngineSpec spec) => spec.MemoryVersion ?? stored.FirstMemory;

    /// <summary>A name that the file does not list is a visiting bot's.</summary>
    private EngineSpec SpecOf(string engine) => _specs.GetValueOrDefault(engine) ?? new EngineSpec(engine, EngineKind.Remote);

    /// <summary>Seats the game's remote bots, or returns null and seats none if one of them is no longer free.</summary>
    private Dictionary<Stone, RemoteEngine>? TrySeatBots(ScheduledGame game)
    {
        var seats = new Dictionary<Stone, RemoteEngine>();
        foreach (var (side, name) in new[] { (Stone.Black, game.Black), (Stone.White, game.White) })
        {
            if (SpecOf(name).Kind != EngineKind.Remote)
                continue;
            if (bots.TrySeat(name, Config) is not { } seat)
            {
                foreach (var taken in seats.Values)
                    taken.Dispose();
                return null;
            }

            seats[side] = seat;
        }

        return seats;
    }

    private async Task<int> StoreAsync(ScheduledGame scheduled, FinishedGame finished)
    {
        var game = await recorder.StoreAsync(this, scheduled, finished);
        double blackScore = (finished.Played.Record.Result.ValueFor(Stone.Black) + 1) / 2.0;
        _trials?.Record(new GameOutcome(scheduled.Number, scheduled.Round, scheduled.Black, scheduled.White, blackScore));
        Publish(new() { Game = game });
        return game.Id;
    }
}
