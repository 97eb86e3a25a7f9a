using System.Collections.Concurrent;
using Grpc.Core;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Running;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Creates, resumes, pauses and cancels tournaments, one change at a time.</summary>
internal sealed class TournamentManager(
    ArenaStore store,
    GameViews games,
    GameCollections collections,
    TournamentViews views,
    EngineRegistry registry,
    MemoryService memory,
    SessionFactory createSession,
    ServerOptions options,
    TimeProvider time,
    ILogger<TournamentManager> logger
) : IDisposable
{
    private const int KeptLogs = 8;

    private readonly SemaphoreSlim _changing = new(1);
    private readonly ConcurrentDictionary<int, Run> _runs = new();
    private bool _isClosed;

    private Table<StoredTournament> Stored => store.Tournaments;

    /// <summary>
    /// Starts the tournament that a file describes, or resumes the one of that name. Returns what differs from its last file.
    /// </summary>
    public Task<(StoredTournament Tournament, IReadOnlyList<string> Changes)> CreateAsync(
        TournamentFile file,
        IReadOnlyList<string>? openings
    ) =>
        ChangeAsync<(StoredTournament, IReadOnlyList<string>)>(async () =>
        {
            var config = file.Read(
                registry.Specs,
                (spec, config) => Inspect(spec, config, frozenMemory: 0),
                openings,
                name => games.FindTournament(name)?.Config
            );
            if (config.Workers && options.Postgres is null)
                throw new InputException(
                    "'workers' needs a server that shares its jobs: start 'arena serve' with ARENA_POSTGRES set."
                );
            StoredTournament known;
            lock (collections.Naming)
            {
                if (games.FindTournament(config.Name) is not { } found)
                    return (Start(New(config)), []);
                known = found;
            }

            var changes = ChangesFor(known, config);
            return (await RestartAsync(known, config, onlyIfStopped: changes.Count == 0), changes);
        });

    public Task<StoredTournament> ResumeAsync(string name, int addedRounds) =>
        ChangeAsync(async () =>
        {
            var known = games.Tournament(name);
            var config = Playable(known);
            if (addedRounds != 0 && config.Rounds is null)
                throw new InputException($"'{name}' has no last round to add to.");
            if (addedRounds is < 0 or > 1_000_000)
                throw new InputException("The rounds to add must be from 0 to 1,000,000.");
            var changes = ChangesFor(known, config);
            var longer = config with { Rounds = config.Rounds + addedRounds };
            var resumed = await RestartAsync(known, longer, onlyIfStopped: addedRounds == 0);
            foreach (string change in changes)
                _runs[known.Id].Session.Notify($"Resumed with a change: {change}.");
            return resumed;
        });

    /// <param name="now">Drops the games in play. Otherwise they finish first.</param>
    public async Task<StoredTournament> PauseAsync(string name, bool now)
    {
        var known = games.Tournament(name);
        Playable(known);

        // Waited for outside the lock, since a game may take hours to finish.
        if (_runs.TryGetValue(known.Id, out var run))
            await run.StopAsync(TournamentState.Paused, now);
        return await ChangeAsync(() =>
        {
            var stopped = Stored[known.Id];
            bool wasInterrupted = stopped.State == TournamentState.Running && !IsRunning(known.Id);
            return Task.FromResult(wasInterrupted ? Stored.Save(stopped with { State = TournamentState.Paused }) : stopped);
        });
    }

    public Task<StoredTournament> CancelAsync(string name) =>
        ChangeAsync(async () =>
        {
            var known = games.Tournament(name);
            if (known.State is TournamentState.Finished or TournamentState.Collection)
                throw new RefusalException(StatusCode.FailedPrecondition, $"'{name}' has no games left to cancel.");
            if (_runs.TryGetValue(known.Id, out var run))
                await run.StopAsync(TournamentState.Cancelled, now: true);
            foreach (var plan in store.Plans.Where(plan => plan.Tournament == known.Id))
                store.Plans.Delete(plan.Id, flush: false);
            return Stored.Save(Stored[known.Id] with { State = TournamentState.Cancelled, Problem = "" });
        });

    /// <summary>Lets go of the memory versions that finished tournaments' frozen engines played with, and returns their names.</summary>
    /// <param name="name">Empty for every finished tournament.</param>
    public Task<List<string>> ReleaseMemoryAsync(string name) =>
        ChangeAsync(() =>
        {
            List<StoredTournament> chosen = name.Length == 0 ? [.. Stored] : [games.Tournament(name)];
            if (name.Length > 0 && chosen[0].State is TournamentState.Running or TournamentState.Paused)
                throw new RefusalException(StatusCode.FailedPrecondition, $"'{name}' still has games to play: finish it or cancel it.");
            var holding = chosen.FindAll(tournament =>
                tournament is { State: TournamentState.Finished, HasReleasedMemory: false }
                && tournament.Config!.Engines.Any(engine => engine.Memory == MemoryUse.Frozen)
            );
            foreach (var tournament in holding)
                Stored.Save(tournament with { HasReleasedMemory = true });
            memory.Writer.DeleteUnneeded();
            return Task.FromResult(holding.ConvertAll(tournament => tournament.Name));
        });

    /// <summary>The events of its last run, if that was recent.</summary>
    public EventLog? EventsOf(StoredTournament tournament) => _runs.GetValueOrDefault(tournament.Id)?.Session.Events;

    /// <summary>The absent bots that a running tournament is waiting for.</summary>
    public IReadOnlyList<string> AwaitedBots(int id) => _runs.GetValueOrDefault(id)?.AwaitedBots ?? [];

    public bool IsRunning(int id) => _runs.TryGetValue(id, out var run) && !run.Done.IsCompleted;

    /// <summary>Goes on with what was running when the last server stopped.</summary>
    public async Task ResumeRunningAsync()
    {
        foreach (var tournament in Stored.Where(tournament => tournament.State == TournamentState.Running))
        {
            try
            {
                await ResumeAsync(tournament.Name, addedRounds: 0);
            }
            catch (InputException problem)
            {
                logger.ResumeFailed(tournament.Name, PlainText.Line(problem.Message));
                Stored.Save(tournament with { State = TournamentState.Paused, Problem = problem.Message });
            }
        }
    }

    /// <summary>
    /// Stops play for the server's shutdown. What was running is still marked so, and the next server resumes it.
    /// </summary>
    public async Task StopAllAsync()
    {
        await _changing.WaitAsync();
        _isClosed = true;
        _changing.Release();
        await Task.WhenAll(_runs.Values.Select(run => run.StopAsync(run.StateAfter ?? TournamentState.Running, now: true)));
    }

    public void Dispose() => _changing.Dispose();

    private static TournamentConfig Playable(StoredTournament tournament)
    {
        if (tournament.State is not (TournamentState.Cancelled or TournamentState.Collection))
            return tournament.Config!;
        string reason = tournament.Config is null ? "holds games from elsewhere" : "was cancelled";
        throw new RefusalException(StatusCode.FailedPrecondition, $"'{tournament.Name}' {reason}: use another name.");
    }

    private async Task<T> ChangeAsync<T>(Func<Task<T>> change)
    {
        await _changing.WaitAsync();
        try
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            return await change();
        }
        finally
        {
            _changing.Release();
        }
    }

    private StoredTournament New(TournamentConfig config) =>
        new(Stored.NewId(), config.Name, TournamentState.Running, time.GetUtcNow(), config, memory.InUse);

    /// <summary>A program that runs on workers need not be on the server.</summary>
    private EngineFingerprint? Inspect(EngineSpec spec, TournamentConfig config, int frozenMemory)
    {
        if (spec.MemoryVersion is { } version)
            memory.Kept(version);
        return config.Workers && !spec.IsBuiltIn() && spec.Kind != EngineKind.Remote
            ? null
            : registry.Inspect(TunedValues.Credited(spec), config.Size, frozenMemory);
    }

    /// <summary>Refuses a change after which old games and new would not be the same test, unless an upgrade made it.</summary>
    private List<string> ChangesFor(StoredTournament known, TournamentConfig config)
    {
        var before = Playable(known);
        var rows = store.Games.Rows.Where(row => row.Tournament == known.Id).ToList();
        var played = rows.SelectMany(row => new[] { row.Black, row.White })
            .Distinct()
            .Select(id => store.Players[id])
            .ToLookup(player => player.Name, player => player.Fingerprint);
        int roundsBegun = rows.Select(row => row.Round)
            .Concat(store.Plans.Where(plan => plan.Tournament == known.Id).Select(plan => plan.Round))
            .DefaultIfEmpty()
            .Max();
        bool Differs(EngineSpec spec) =>
            played.Contains(spec.Name)
            && Inspect(spec, config, known.FirstMemory) is { } now
            && !played[spec.Name].Any(now.Continues);
        bool IsUpgraded(EngineSpec spec) =>
            EngineUpgrades.Explains(
                before.Engines.FirstOrDefault(old => old.Name == spec.Name),
                spec,
                played[spec.Name].Select(fingerprint => fingerprint.Hash),
                known.FirstMemory
            );

        var different = config.Engines.Where(Differs).ToList();
        var upgraded = different.Where(IsUpgraded).Select(spec => spec.Name).ToList();
        var changedByUser = different.Select(spec => spec.Name).Except(upgraded).ToHashSet();
        var changes = ConfigChanges.Between(before, config, roundsBegun, changedByUser.Contains, played.Contains);
        changes.AddRange(upgraded.Select(name => new ConfigChange(EngineUpgrades.Notice(name, config), IsHarmless: true)));
        if (changes.TrueForAll(change => change.IsHarmless))
            return changes.ConvertAll(change => change.Text);
        string harmful = string.Join("; ", changes.Where(change => !change.IsHarmless).Select(change => change.Text));
        throw new RefusalException(
            StatusCode.FailedPrecondition,
            $"'{known.Name}' cannot be resumed, because this has changed: {harmful}. "
                + "Undo that, or give the tournament a new name."
        );
    }

    private async Task<StoredTournament> RestartAsync(StoredTournament known, TournamentConfig config, bool onlyIfStopped)
    {
        if (_runs.TryGetValue(known.Id, out var run))
        {
            if (onlyIfStopped && !run.Done.IsCompleted && run.StateAfter is null)
                return known;
            await run.StopAsync(TournamentState.Paused, now: true);
        }

        bool needsFirstMemory = config.Engines.Any(engine => engine is { Memory: MemoryUse.Frozen, MemoryVersion: null });
        if (known.HasReleasedMemory && needsFirstMemory && !memory.Writer.Folder.Numbers().Contains(known.FirstMemory))
            throw new RefusalException(
                StatusCode.FailedPrecondition,
                $"'{known.Name}' has released memory version {known.FirstMemory}, which its frozen engines need: give it a new name."
            );
        return Start(known with { Config = config, HasReleasedMemory = false });
    }

    private StoredTournament Start(StoredTournament tournament)
    {
        tournament = Stored.Save(tournament with { State = TournamentState.Running, Problem = "" });
        foreach (var (id, _) in _runs.Where(run => run.Value.Done.IsCompleted).OrderByDescending(run => run.Key).Skip(KeptLogs))
            _runs.TryRemove(id, out _);
        _runs[tournament.Id] = new Run(createSession(tournament), views.Outcomes(tournament), Conclude);
        return tournament;
    }

    private void Conclude(Run run, RunResult result)
    {
        var tournament = Stored[run.Session.Id] with
        {
            State = result.IsComplete ? TournamentState.Finished : run.StateAfter ?? TournamentState.Paused,
            Problem = result.Problem ?? "",
        };
        try
        {
            Stored.Save(tournament);
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            logger.StateNotSaved(tournament.Name, error.Message);
        }

        string notice = $"{tournament.State.Word()}. {PlainText.Line(tournament.Problem)}".TrimEnd();
        logger.TournamentNotice(tournament.Name, notice);
        run.Session.Publish(new WatchTournamentResponse { Stopped = views.Describe(tournament) });
    }

    private sealed class Run
    {
        private readonly TournamentRunner _runner;

        public Run(TournamentSession session, IReadOnlyList<GameOutcome> finished, Action<Run, RunResult> conclude)
        {
            Session = session;
            _runner = session.CreateRunner(finished);
            Done = Task.Run(async () =>
            {
                var result = await session.RunAsync(_runner);

                // The engines have gone before anyone is told that play has stopped.
                await Threads.Run(session.Dispose);
                conclude(this, result);
            });
        }

        public TournamentSession Session { get; }

        public Task Done { get; }

        public IReadOnlyList<string> AwaitedBots => _runner.AwaitedBots;

        /// <summary>What the tournament becomes, once someone has asked it to stop.</summary>
        public TournamentState? StateAfter { get; private set; }

        public Task StopAsync(TournamentState state, bool now)
        {
            StateAfter = state;
            if (now)
                Session.Stop();
            else
                _runner.Pause();
            return Done;
        }
    }
}
