using System.Diagnostics;
using System.Threading.Channels;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Ratings;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Tournaments.Running;

/// <param name="Problem">Why games are left that cannot be played, if there are any.</param>
public sealed record RunResult(bool IsComplete, string? Problem = null);

/// <summary>Plays a tournament's schedule. One loop owns all its state, and everything else reaches it through a queue.</summary>
public sealed class TournamentRunner
{
    /// <summary>Play waits when this many finished games are not yet on disk, as when the disk is full.</summary>
    private const int MostUnstored = 64;
    private const int VoidsAllowed = 3;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly TournamentConfig _config;
    private readonly ITournamentHost _host;
    private readonly Schedule _schedule;
    private readonly Sprt? _sprt;
    private readonly LearningClock _learning;
    private readonly Bench _bench = new();
    private readonly Dictionary<int, int> _voids = [];
    private readonly Channel<Action> _events = Channel.CreateUnbounded<Action>(new() { SingleReader = true });
    private readonly Stopwatch _idle = Stopwatch.StartNew();
    private int _slotsUsed;
    private int _playing;
    private int _unstored;
    private bool _isPausing;
    private bool _saidWaiting;
    private string? _failure;

    public TournamentRunner(
        TournamentConfig config,
        ITournamentHost host,
        IEnumerable<ScheduledGame> planned,
        IReadOnlyList<GameOutcome> finished
    )
    {
        (_config, _host) = (config, host);
        _schedule = new Schedule(config, planned, finished, MayMeet);
        _sprt = Sprt.Replay(config, finished);
        _learning = new LearningClock(config, host, finished.Count);
    }

    private bool IsLadder => _config.Format == TournamentFormat.Ladder;

    private bool IsQuiet => _playing + _unstored == 0;

    private bool IsDecided => _sprt?.Verdict is not (null or SprtVerdict.Undecided);

    /// <summary>Swiss pairs by results, and a learner must have learned, so their rounds do not overlap.</summary>
    private bool WaitsForRounds => _config.Format == TournamentFormat.Swiss || (_config.LearnsByRound() && !IsLadder);

    /// <summary>Looks again for games to start, because a bot has come or is free.</summary>
    public void Wake() => Post(() => { });

    /// <summary>Starts no more games, and ends the run when those in play are stored.</summary>
    public void Pause() => Post(() => _isPausing = true);

    /// <param name="stop">Abandons the games in play. They are played again when the tournament resumes.</param>
    public async Task<RunResult> RunAsync(CancellationToken stop)
    {
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var ticks = new Timer(_ => Wake(), null, Tick, Tick);
        using var woken = stop.Register(Wake);
        while (true)
        {
            try
            {
                while (_events.Reader.TryRead(out var handle))
                    handle();
                _learning.Tick();
                if (IsDecided || _failure is not null)
                    await abandon.CancelAsync();
                if (!abandon.IsCancellationRequested && !_isPausing)
                    await StartGamesAsync(abandon.Token);
                if (IsQuiet && Conclude(stop.IsCancellationRequested) is { } result)
                {
                    if (!stop.IsCancellationRequested && !_isPausing && _failure is null)
                        await _learning.AtEndAsync(_schedule.LastFinishedRound, stop);
                    return result;
                }
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                Wake();
            }
            catch (Exception error)
            {
                _failure ??= error.Message;
                Wake();
            }

            await _events.Reader.WaitToReadAsync(CancellationToken.None);
        }
    }

    private void Post(Action handle) => _events.Writer.TryWrite(handle);

    private bool IsOut(ScheduledGame game) => _bench.Has(game.Black) || _bench.Has(game.White);

    private bool IsReady(string engine) => !_bench.Has(engine) && _host.PresenceOf(engine) is Presence.Local or Presence.Free;

    /// <summary>A ladder's limit guards the arena's own cores, so a game between two remote bots is not held to it.</summary>
    private bool TakesSlot(string first, string second) =>
        !IsLadder || _host.PresenceOf(first) == Presence.Local || _host.PresenceOf(second) == Presence.Local;

    private bool HasRoom(string first, string second) => _slotsUsed < _config.Concurrency || !TakesSlot(first, second);

    private bool MayMeet(string first, string second) =>
        HasRoom(first, second)
        && (_config.HouseGames || _host.PresenceOf(first) != Presence.Local || _host.PresenceOf(second) != Presence.Local);

    private async Task StartGamesAsync(CancellationToken abandon)
    {
        while (_unstored < MostUnstored && (IsLadder || _slotsUsed < _config.Concurrency))
        {
            if (
                _schedule.Waiting.FirstOrDefault(game =>
                    IsReady(game.Black) && IsReady(game.White) && HasRoom(game.Black, game.White)
                ) is
                { } next
            )
            {
                if (_host.TryStart(next, abandon) is not { } inPlay)
                    return;
                _schedule.Start(next);
                bool takesSlot = TakesSlot(next.Black, next.White);
                (_playing, _slotsUsed, _saidWaiting) = (_playing + 1, _slotsUsed + (takesSlot ? 1 : 0), false);
                _ = FollowAsync(next, inPlay, takesSlot, abandon);
                continue;
            }

            if (!MayPlanRound())
                return;
            if (WaitsForRounds)
                await _learning.BetweenRoundsAsync(_schedule.LastFinishedRound, abandon);
            var names = _config.Engines.Select(engine => engine.Name);
            var games = _schedule.PlanRound([
                .. IsLadder
                    ? names.Union(_config.Open ? _host.Visitors() : []).Where(IsReady)
                    : names.Where(name => !_bench.Has(name)),
            ]);
            if (games.Count == 0)
                return;
            _host.SavePlan(games[0].Round, games);
        }
    }

    /// <summary>A round that only lacks an absent bot's games does not hold up the next. They stay on the schedule.</summary>
    private bool MayPlanRound() =>
        _schedule.HasMoreRounds
        && (
            IsLadder
            || (
                WaitsForRounds
                    ? IsQuiet
                        && _schedule.LastFinishedRound == _schedule.LastRound
                        && (_schedule.Waiting.All(IsOut) || _idle.Elapsed.TotalSeconds >= _config.ReconnectGrace)
                    : _schedule.LastStartedRound == _schedule.LastRound
            )
        );

    /// <summary>With nothing in play: how the run ends, or null while it should wait.</summary>
    private RunResult? Conclude(bool isStopped)
    {
        if (_failure is not null)
            return new RunResult(false, _failure);
        if (IsDecided || (_schedule.Waiting.Count == 0 && !_schedule.HasMoreRounds))
            return new RunResult(true);
        if (isStopped || _isPausing)
            return new RunResult(false);
        if (
            IsLadder
            && _schedule.HasMoreRounds
            && (_config.Open || _config.Engines.Count(engine => !_bench.Has(engine.Name)) > 1)
        )
            return null;

        var awaited = _schedule
            .Waiting.Where(game => !IsOut(game))
            .SelectMany(game => new[] { game.Black, game.White })
            .Distinct()
            .ToList();
        var absent = awaited.FindAll(engine => _host.PresenceOf(engine) == Presence.Absent);
        if (awaited.Count == 0)
            return new RunResult(
                false,
                $"Games are unplayed because these engines are benched: {string.Join(", ", _bench.Names)}. Mend them and resume."
            );
        if (absent.Count > 0 && !_saidWaiting)
            _host.Notify(
                $"Waiting up to {_config.BotWait} seconds for these bots to connect: {string.Join(", ", absent.Take(20))}."
            );
        _saidWaiting |= absent.Count > 0;
        if (_idle.Elapsed.TotalSeconds >= _config.BotWait)
            absent.ForEach(_bench.Add);
        return null;
    }

    /// <summary>The slot is free as soon as play ends, so the next game runs while this one is flushed to disk.</summary>
    private async Task FollowAsync(ScheduledGame game, IGameInPlay inPlay, bool takesSlot, CancellationToken abandon)
    {
        Action conclude;
        try
        {
            await ((Task)inPlay.Result).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding
            );
            if (inPlay.Result.IsCompletedSuccessfully)
                Post(() => (_playing, _unstored, _slotsUsed) = (_playing - 1, _unstored + 1, _slotsUsed - (takesSlot ? 1 : 0)));
            var played = await inPlay.Result;
            await inPlay.StoreAsync(played);
            conclude = () =>
                Finish(
                    new GameOutcome(
                        game.Number,
                        game.Round,
                        game.Black,
                        game.White,
                        (played.Record.Result.ValueFor(Stone.Black) + 1) / 2.0
                    )
                );
        }
        catch (Exception error)
        {
            conclude = () => TakeBack(game, abandon.IsCancellationRequested ? null : error);
        }

        inPlay.Dispose();
        Post(() =>
        {
            if (inPlay.Result.IsCompletedSuccessfully)
                _unstored--;
            else
                (_playing, _slotsUsed) = (_playing - 1, _slotsUsed - (takesSlot ? 1 : 0));
            _idle.Restart();
            conclude();
        });
    }

    private void Finish(GameOutcome outcome)
    {
        _bench.Forgive(outcome.Black);
        _bench.Forgive(outcome.White);
        _sprt?.Record(outcome);
        bool endsRound = _schedule.Finish(outcome);
        if (endsRound)
            _host.RoundFinished(outcome.Round);
        _learning.GameFinished(outcome, endsRound);
    }

    private void TakeBack(ScheduledGame game, Exception? error)
    {
        _schedule.Return(game);
        if (error is StartFailedException { Side: not Stone.None } failed)
        {
            string engine = failed.Side == Stone.Black ? game.Black : game.White;

            // A bot that has just dropped out is absent, not broken.
            if (_host.PresenceOf(engine) == Presence.Local && _bench.Fail(engine))
                _host.Notify(
                    $"Benched '{engine}', which failed to start {Bench.FailuresAllowed} times: it {failed.Message}. Its games stay unplayed.\n{failed.Log}".TrimEnd()
                );
        }
        else if (error is not null)
        {
            string cause = error is StartFailedException ? $"the referee engine {error.Message}" : error.Message.TrimEnd('.');
            if ((_voids[game.Number] = _voids.GetValueOrDefault(game.Number) + 1) < VoidsAllowed)
                _host.Notify($"Game {game.Number} is void and will be played again: {cause}.");
            else
                _failure ??= $"Game {game.Number} was void {VoidsAllowed} times: {cause}. Mend that and resume.";
        }
    }
}
