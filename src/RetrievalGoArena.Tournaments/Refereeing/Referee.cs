using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Tournaments.Refereeing;

/// <summary>Runs one game and trusts neither player: it checks every move, keeps the clocks and counts.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Play disposes of the seats.")]
public sealed class Referee
{
    /// <summary>A busy machine has shorter stalls all the time. They cost nobody anything either, but are not reported.</summary>
    private static readonly TimeSpan ReportedStall = TimeSpan.FromSeconds(1);

    private readonly GameOrder _order;
    private readonly Seat _black;
    private readonly Seat _white;
    private readonly IEngine? _judge;
    private readonly CancellationToken _stop;
    private readonly List<Move> _moves;
    private readonly Dictionary<int, MoveNote> _notes = [];
    private readonly Dictionary<int, MoveInsight> _insights = [];
    private GameRecord _start;
    private Board _board;
    private Seat _asked;

    /// <param name="judge">Settles a dispute about dead stones.</param>
    public Referee(GameOrder order, IEngine black, IEngine white, IEngine? judge, CancellationToken stop)
    {
        _order = order;
        _judge = judge;
        _stop = stop;
        _black = new Seat(black, Stone.Black, order.Start.Black, order, stop);
        _asked = _black;
        _white = new Seat(white, Stone.White, order.Start.White, order, stop);
        _start = order.Start with { IsTerritory = order.Scoring == ScoringRule.Territory };
        _board = _start.FinalBoard();
        _moves = [.. _start.Moves];
    }

    /// <summary>Has the last word on dead stones that neither the players nor a referee engine have settled.</summary>
    public DeadStoneFinder? DeadStoneFinder { get; init; }

    /// <summary>Hears of the start once more if Black has placed its own handicap stones.</summary>
    public Action<GameRecord>? HandicapPlaced { get; init; }

    /// <exception cref="StartFailedException">An engine could not get ready, or the referee engine failed.</exception>
    /// <exception cref="OperationCanceledException">The game was stopped, and has no result.</exception>
    public PlayedGame Play(MoveWatcher? watcher = null)
    {
        using var watch = new StallWatch();
        using var black = _black;
        using var white = _white;
        if (_order.HasFreeHandicap)
            PlaceHandicap();
        _black.Start(_start);
        _white.Start(_start);
        var played = PlayOut(watcher);
        List<string> warnings = [.. _black.TakeWarnings(), .. _white.TakeWarnings()];
        if (watch.Stalled >= ReportedStall)
            warnings.Add($"The arena was stalled for {watch.Stalled.TotalSeconds:F1} seconds, which were charged to nobody.");

        // The record keeps the warnings too, since a run shows only its first few.
        var comment = new GameProperty("GC", string.Join(' ', warnings.Prepend(played.Detail)));
        return played with { Record = played.Record with { Properties = [.. _start.Properties, comment] }, Warnings = warnings };
    }

    private void PlaceHandicap()
    {
        if (_black.PlaceHandicap(_start with { SetUp = [], FirstToPlay = Stone.Black }) is not { } points)
            return;
        _start = _start with { Handicap = points.Count, SetUp = [.. points.Select(point => new Move(Stone.Black, point))] };
        _board = _start.FinalBoard();
        HandicapPlaced?.Invoke(_start);
    }

    private PlayedGame PlayOut(MoveWatcher? watcher)
    {
        var counting = new Counting(_order, _start, _black, _white, AskJudge, _order.KeepsFirstRules ? null : DeadStoneFinder);
        try
        {
            while (true)
            {
                _stop.ThrowIfCancellationRequested();
                if (Step(counting, watcher) is { } played)
                    return played;
            }
        }
        catch (EngineFaultException fault)
        {
            _stop.ThrowIfCancellationRequested();
            if (_asked.IsFaultExcused)
                throw new UnplayableGameException($"{_asked.Name} {fault.Message}, in a command that has failed before", fault);
            var kind = fault.Reason == EndReason.Time ? ResultKind.Time : ResultKind.Forfeit;
            string detail = $"{_asked.Name} {fault.Message} at move {_moves.Count + 1}.";
            return End(new GameResult(kind, _asked.Colour.Opponent()), fault.Reason, detail) with { Log = _asked.Log };
        }
    }

    /// <summary>Null while the game goes on.</summary>
    private PlayedGame? Step(Counting counting, MoveWatcher? watcher)
    {
        bool isAtLimit = _moves.Count >= _order.MoveLimit;
        if (_board.Passes < 2 && !isAtLimit)
            return PlayMove(counting.HasResumed, watcher);
        if (_board.Passes < 2 && !counting.HasResumed)
            return Score(new(_moves.Count, default, EndReason.MoveLimit, $"Counted as it stood at the limit of {_order.MoveLimit} moves."));
        if (counting.Rule(new Turn(_board, _moves)) is { } ruling)
            return Score(ruling);
        _board.Resume();
        return null;
    }

    private PlayedGame? PlayMove(bool isCleanUp, MoveWatcher? watcher)
    {
        var colour = _board.ToPlay;
        var grid = _board.Grid;
        _asked = colour == Stone.Black ? _black : _white;
        var (reply, seconds) = _asked.Play(
            new Turn(_board, _moves)
            {
                Clock = _asked.Clock,
                OpponentClock = (_asked == _black ? _white : _black).Clock,
                CleanUp = isCleanUp,
            }
        );
        if (reply.Point is not { } point)
            return End(
                new GameResult(ResultKind.Resignation, colour.Opponent()),
                EndReason.Resignation,
                $"{_asked.Name} resigned."
            );

        var move = new Move(colour, point);
        var legality = _board.TryPlay(move);
        if (legality != Legality.Legal)
        {
            string place = legality == Legality.OffBoard ? "a point" : grid.Name(point);
            throw new EngineFaultException(
                legality == Legality.Superko ? EndReason.Superko : EndReason.IllegalMove,
                $"played {place}, which {legality.Describe()},"
            );
        }

        var note = new MoveNote
        {
            Seconds = Math.Round(seconds, 3),
            BlackWinRate = reply.WinRate is { } rate ? Math.Round(colour == Stone.Black ? rate : 1 - rate, 4) : null,
            Visits = reply.Visits,
            BestLine = reply.BestLine is { Count: > 0 } line ? string.Join(' ', line.Select(grid.Name)) : null,
        };
        _notes[_moves.Count] = note;
        if (reply.Insight is { } insight)
            _insights[_moves.Count] = insight;
        _moves.Add(move);
        watcher?.Invoke(move, note, _black.Clock, _white.Clock);
        return _board.Passes >= 2 || isCleanUp ? null : Adjudicate();
    }

    private PlayedGame? Adjudicate()
    {
        if (_order.Adjudication is not var (threshold, moves) || _moves.Count < 2 * moves)
            return null;
        var rates = Enumerable
            .Range(_moves.Count - (2 * moves), 2 * moves)
            .Select(index => _notes.GetValueOrDefault(index)?.BlackWinRate)
            .ToList();
        var winner = Stone.None;
        if (rates.TrueForAll(rate => rate >= threshold))
            winner = Stone.Black;
        else if (rates.TrueForAll(rate => 1 - rate >= threshold))
            winner = Stone.White;
        return winner == Stone.None
            ? null
            : End(
                new GameResult(ResultKind.Resignation, winner),
                EndReason.Adjudication,
                $"Both engines gave {winner} at least {100 * threshold:0.#}% for {moves} moves."
            );
    }

    private PointSet? AskJudge(Turn turn)
    {
        if (_judge is null)
            return null;
        using var seat = new Seat(_judge, Stone.None, "referee", _order with { Clock = null }, _stop);
        seat.Start(_start);
        try
        {
            return seat.DeadStones(turn);
        }
        catch (EngineFaultException fault)
        {
            // Neither player is to blame, so the game is played again.
            throw new StartFailedException(Stone.None, fault.Message, seat.Log);
        }
    }

    private PlayedGame Score(Ruling ruling)
    {
        var record = _start with
        {
            Moves = _moves[..ruling.Moves],
            Notes = _notes.Where(note => note.Key < ruling.Moves).ToDictionary(),
            DeadStones = ruling.Dead.ToArray(),
        };
        var insights = _insights.Where(insight => insight.Key < ruling.Moves).ToDictionary();
        return new PlayedGame(record with { Result = GameResult.FromScore(record.Score()) }, ruling.Reason, ruling.Detail, "", insights);
    }

    private PlayedGame End(GameResult result, EndReason reason, string detail) =>
        new(_start with { Moves = _moves, Notes = _notes, Result = result }, reason, detail, "", _insights);
}
