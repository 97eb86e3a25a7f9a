using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Server.Execution;

/// <summary>
/// Knows whether an engine on this machine is playing, and whether against the clock, so that study and reanalysis can leave it
/// the cores.
/// </summary>
internal sealed class TimedGames : IDisposable
{
    private readonly GameCount _timed = new();
    private readonly GameCount _any = new();

    /// <summary>Cancelled while a game against the clock is in play, or as soon as one begins.</summary>
    public CancellationToken Token => _timed.Token;

    /// <summary>The same for any game.</summary>
    public CancellationToken AnyGameToken => _any.Token;

    /// <summary>Counts as a game without a clock until it is disposed of.</summary>
    public IDisposable AnyGame() => new Counted(_any);

    public T During<T>(GameAssignment game, Func<T> play)
    {
        var local = game.Engines().Where(engine => engine.Kind != EngineKind.Remote).ToList();
        bool isTimed = local.Exists(engine => engine.IsTimed(engine.Clock ?? game.Order.Clock));
        using var any = local.Count > 0 ? AnyGame() : null;
        using var timed = isTimed ? new Counted(_timed) : null;
        return play();
    }

    public void Dispose()
    {
        _timed.Dispose();
        _any.Dispose();
    }

    private sealed class Counted : IDisposable
    {
        private readonly GameCount _count;

        public Counted(GameCount count)
        {
            _count = count;
            count.Begin();
        }

        public void Dispose() => _count.End();
    }

    private sealed class GameCount : IDisposable
    {
        private readonly Lock _lock = new();
        private CancellationTokenSource _begun = new();
        private int _count;

        public CancellationToken Token
        {
            get
            {
                lock (_lock)
                    return _begun.Token;
            }
        }

        public void Begin()
        {
            lock (_lock)
            {
                _count++;
                _begun.Cancel();
            }
        }

        public void End()
        {
            lock (_lock)
            {
                _count--;
                if (_count == 0)
                    _begun = new();
            }
        }

        public void Dispose() => _begun.Dispose();
    }
}
