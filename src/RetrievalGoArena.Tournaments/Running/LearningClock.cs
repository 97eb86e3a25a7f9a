using System.Diagnostics;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Tournaments.Running;

/// <summary>Asks for the memory to be refreshed when a tournament's settings say so.</summary>
/// <param name="played">How many games had been played before this run.</param>
internal sealed class LearningClock(TournamentConfig config, ITournamentHost host, int played)
{
    private readonly Stopwatch _sinceRefresh = Stopwatch.StartNew();
    private Task _background = Task.CompletedTask;
    private int _games = played;
    private int _refreshedRound;
    private bool _isDue;

    private LearnWhen When => config.Learning.When;

    public async Task BetweenRoundsAsync(int finishedRound, CancellationToken cancel)
    {
        if (!config.LearnsByRound() || _refreshedRound == finishedRound)
            return;
        await host.RefreshMemoryAsync(cancel);
        _refreshedRound = finishedRound;
    }

    public Task AtEndAsync(int finishedRound, CancellationToken cancel) =>
        When is LearnWhen.Games or LearnWhen.Schedule
            ? host.RefreshMemoryAsync(cancel)
            : BetweenRoundsAsync(finishedRound, cancel);

    public void GameFinished(GameOutcome outcome, bool endsRound)
    {
        _games++;
        _isDue |= When switch
        {
            LearnWhen.Games => _games % (int)config.Learning.Every == 0,

            // A ladder's rounds overlap, so its learner takes up each new version as it comes.
            LearnWhen.Round => endsRound
                && config.Format == TournamentFormat.Ladder
                && config.Engines.Any(engine =>
                    engine.Learns() && (engine.Name == outcome.Black || engine.Name == outcome.White)
                ),
            _ => false,
        };
    }

    /// <summary>Starts a refresh that play does not wait for, if one is due and the last has ended.</summary>
    public void Tick()
    {
        _isDue |= When == LearnWhen.Schedule && _sinceRefresh.Elapsed.TotalMinutes >= config.Learning.Every;
        if (!_isDue || !_background.IsCompleted)
            return;
        if (_background.Exception?.InnerException is { } error)
            host.Notify(error.Message);
        _sinceRefresh.Restart();
        (_isDue, _background) = (false, host.RefreshMemoryAsync(CancellationToken.None));
    }
}
