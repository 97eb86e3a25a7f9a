using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>One engine in one game, with its clock. Every call to the engine has a deadline.</summary>
internal sealed class Seat(IEngine engine, Stone colour, string name, GameOrder order, CancellationToken stop) : IDisposable
{
    private readonly List<string> _warnings = [];

    /// <summary>Made at the first call, so that a seat that is never used holds nothing.</summary>
    private Deadline? _deadline;

    public Stone Colour => colour;

    public string Name => name;

    public string Log => engine.Log;

    public ClockState? Clock { get; private set; } = order.ClockOf(colour)?.Start();

    /// <summary>Whether it broke down in a question after the last move, and can be asked nothing more.</summary>
    public bool IsBroken { get; private set; }

    public bool CleansUp => engine.CleansUp;

    public bool IsFaultExcused => engine.IsFaultExcused;

    public void Start(GameRecord start) =>
        GetReady(cancel =>
        {
            engine.StartGame(SetupFor(start), cancel);
            return true;
        });

    /// <summary>Null where it does not choose, or chooses what cannot be a handicap.</summary>
    public IReadOnlyList<int>? PlaceHandicap(GameRecord empty)
    {
        var points = GetReady(cancel => engine.PlaceHandicap(SetupFor(empty), cancel));
        if (points is null || (points.Count >= 2 && points.Count <= empty.Handicap))
            return points;
        Warn($"placed {points.Count} stones for a handicap of {empty.Handicap}, so it got the fixed ones");
        return null;
    }

    public (Reply Reply, double Seconds) Play(Turn turn)
    {
        double onClock = Clock is null ? double.PositiveInfinity : Clock.Available + Clock.Control.Lag;
        double guard = order.MoveTimeout ?? double.PositiveInfinity;
        EngineFaultException Late() =>
            onClock <= guard ? new(EndReason.Time, "ran out of time") : new(EndReason.Hang, $"gave no move in {guard} seconds");
        var (reply, seconds) = Within(Math.Min(onClock, guard), Late, cancel => engine.Play(turn, cancel));
        if (Clock is not null)
            Clock = Clock.After(seconds) ?? throw Late();
        return (reply, seconds);
    }

    /// <summary>Whole chains. An answer that names an empty point is no opinion.</summary>
    /// <exception cref="EngineFaultException">It broke down, or gave no answer in time.</exception>
    public PointSet? DeadStones(Turn turn)
    {
        if (AskOffClock(cancel => engine.DeadStones(turn, cancel)) is not { } named)
            return null;
        var board = turn.Board;
        int[] points = named.ToArray();
        if (points.Any(point => board[point] == Stone.None))
            return null;
        var chains = points.Select(board.ChainOf).ToHashSet();
        return board.ChainsWhere(point => chains.Contains(board.ChainOf(point)));
    }

    /// <summary>A player's game is over by now, so a fault in these two questions is only a lack of opinion.</summary>
    public PointSet? TryDeadStones(Turn turn) => Forgiving("dead stones", () => DeadStones(turn));

    public GameResult? TryFinalScore(Turn turn) =>
        Forgiving("its own count", () => AskOffClock(cancel => engine.FinalScore(turn, cancel)));

    /// <param name="warning">Completes a sentence that starts with the engine's name.</param>
    public void Warn(string warning) => _warnings.Add(warning);

    public IEnumerable<string> TakeWarnings() => _warnings.Concat(engine.TakeWarnings()).Select(warning => $"{name} {warning}.");

    public void Dispose() => _deadline?.Dispose();

    private GameSetup SetupFor(GameRecord start)
    {
        int seed = (int)(Zobrist.Mix((ulong)order.Seed + (ulong)colour) >> 33);
        return new GameSetup(start, colour, seed, order.Scoring, order.ClockOf(colour), order.Seed)
        {
            ChecksRules = !order.KeepsFirstRules,
            GtpLog = order.GtpLog is { } log ? line => log(colour, line) : null,
        };
    }

    private T GetReady<T>(Func<CancellationToken, T> call)
    {
        EngineFaultException Late() => new(EndReason.Hang, $"was not ready after {order.StartTimeout} seconds (see 'start_timeout')");
        try
        {
            return Within(order.StartTimeout, Late, call).Result;
        }
        catch (Exception failure) when (failure is EngineFaultException or InputException)
        {
            throw new StartFailedException(colour, failure.Message.TrimEnd('.'), engine.Log);
        }
    }

    private T AskOffClock<T>(Func<CancellationToken, T> call)
    {
        double guard = order.MoveTimeout ?? order.StartTimeout;
        return Within(guard, () => new(EndReason.Hang, $"gave no answer in {guard} seconds"), call).Result;
    }

    private T? Forgiving<T>(string question, Func<T?> ask)
        where T : struct
    {
        if (IsBroken)
            return null;
        try
        {
            return ask();
        }
        catch (EngineFaultException fault)
        {
            stop.ThrowIfCancellationRequested();
            IsBroken = true;
            Warn($"{fault.Message} when asked for {question}");
            return null;
        }
    }

    private (T Result, double Seconds) Within<T>(double seconds, Func<EngineFaultException> late, Func<CancellationToken, T> call)
    {
        _deadline ??= new Deadline(stop);
        var cancel = _deadline.Start(seconds);
        try
        {
            var result = call(cancel);
            cancel.ThrowIfCancellationRequested();
            return (result, _deadline.Elapsed.TotalSeconds);
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested && !stop.IsCancellationRequested)
        {
            throw late();
        }
        finally
        {
            _deadline.End();
        }
    }
}
