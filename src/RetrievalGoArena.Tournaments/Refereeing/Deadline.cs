using RetrievalGoArena.Engines.Clocks;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>
/// Cancels a token once a call has taken so many seconds in which the arena itself was running. It serves one call after another,
/// because a new timer for each move would be a good part of a fast game's cost.
/// </summary>
internal sealed class Deadline : IDisposable
{
    private const double LongestTimer = 40 * 86_400;

    private readonly Lock _lock = new();
    private readonly StallWatch _watch = new();
    private readonly CancellationToken _stop;
    private readonly Timer _timer;
    private CancellationTokenSource _source;
    private TimeSpan _started;

    /// <summary>Null between calls.</summary>
    private TimeSpan? _due;

    /// <summary>When the timer fires, if it is set.</summary>
    private TimeSpan? _nextCheck;

    public Deadline(CancellationToken stop)
    {
        _stop = stop;
        _source = CancellationTokenSource.CreateLinkedTokenSource(stop);
        _timer = new Timer(_ => Check());
    }

    /// <summary>Since the last start.</summary>
    public TimeSpan Elapsed => _watch.Elapsed - _started;

    public CancellationToken Start(double seconds)
    {
        lock (_lock)
        {
            if (_source.IsCancellationRequested)
            {
                _source.Dispose();
                _source = CancellationTokenSource.CreateLinkedTokenSource(_stop);
            }

            var limit = TimeSpan.FromSeconds(Math.Min(seconds, LongestTimer));
            _started = _watch.Elapsed;
            _due = _started + limit;
            if (_nextCheck is null || _due < _nextCheck)
                CheckAfter(limit);
            return _source.Token;
        }
    }

    public void End()
    {
        lock (_lock)
            _due = null;
    }

    public void Dispose()
    {
        End();
        _timer.Dispose();
        _source.Dispose();
        _watch.Dispose();
    }

    private void CheckAfter(TimeSpan wait)
    {
        _nextCheck = _due;
        _timer.Change(wait, Timeout.InfiniteTimeSpan);
    }

    /// <summary>The timer may be an earlier call's, runs on through a stall and may fire early, so the watch has the last word.</summary>
    private void Check()
    {
        lock (_lock)
        {
            _nextCheck = null;
            if (_due - _watch.Elapsed is not { } left)
                return;
            if (left > TimeSpan.Zero)
                CheckAfter(left + TimeSpan.FromMilliseconds(1));
            else
                _source.Cancel();
        }
    }
}
