using System.Collections.Immutable;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Server.Web.Viewing;

namespace RetrievalGoArena.Server.Web.Playing;

/// <summary>A person's game against a built-in agent, as of one moment.</summary>
internal sealed record BrowserGame(GameRecord Record, Stone Person, EngineLease Agent, string Address, DateTimeOffset Touched)
{
    /// <summary>The agent accepts a count that is this close to what it expects from playing on.</summary>
    private const double NegligiblePoints = 2;
    private const int QuickVisits = 16;

    public ImmutableDictionary<int, MoveInsight> Insights { get; init; } = ImmutableDictionary<int, MoveInsight>.Empty;

    /// <summary>The count that the person has yet to accept or dispute.</summary>
    public FinalCount? Count { get; init; }

    /// <summary>How many moves had been played when the person last disputed a count.</summary>
    public int? ResumedAt { get; init; }

    public bool IsOver => Record.Result.IsDecided;

    public bool IsAtLimit => Record.Moves.Count >= Math.Max(400, 3 * Record.Size * Record.Size);

    public bool CanUndo => Record.Moves.Any(move => move.Colour == Person);

    public Board ToBoard()
    {
        var board = Record.BoardAfter(ResumedAt ?? 0);
        board.Resume();
        foreach (var move in Record.Moves.Skip(ResumedAt ?? 0))
            board.Play(move);
        return board;
    }

    /// <param name="action">A point, pass, resign or undo. During a count it may also be accept or resume.</param>
    public BrowserGame After(string action) =>
        action switch
        {
            "resign" => End(new GameResult(ResultKind.Resignation, Person.Opponent()), "The visitor resigned."),
            "undo" => Undo(),
            "accept" when Count is not null => Accept(Count),
            "resume" when Count is not null && !IsAtLimit => (this with { Count = null, ResumedAt = Record.Moves.Count }).Answer(),
            "accept" or "resume" => this,
            _ => Advance(Read(action), note: null).Answer(),
        };

    /// <summary>Has the agent move, if it is its turn.</summary>
    public BrowserGame Answer()
    {
        var board = ToBoard();
        if (Count is not null || board.ToPlay == Person)
            return this;
        if (board.Passes > 0 && ResumedAt is null && IsContentWithCount(board))
            return Advance(Move.Pass, note: null);
        var reply = Agent.Engine.Play(new Turn(board, Record.Moves) { CleanUp = ResumedAt is not null }, CancellationToken.None);
        if (reply.Point is not { } point)
            return End(new GameResult(ResultKind.Resignation, Person), $"{Agent.Spec.Name} resigned.");
        var note = new MoveNote { BlackWinRate = Person == Stone.White ? reply.WinRate : 1 - reply.WinRate, Visits = reply.Visits };
        var explained = reply.Insight is null ? this : this with { Insights = Insights.Add(Record.Moves.Count, reply.Insight) };
        return explained.Advance(point, note);
    }

    private int Read(string move)
    {
        var board = ToBoard();
        if (Count is not null)
            throw new InputException("The game is being counted: accept the count, or play on.");
        return board.Grid.TryParse(move, out int point) && board.IsLegal(point)
            ? point
            : throw new InputException($"'{PlainText.Line(move, 20)}' is not a legal move: go back and choose another.");
    }

    /// <summary>Left to itself, the agent would capture every dead stone while the person passed again and again.</summary>
    private bool IsContentWithCount(Board board)
    {
        var count = CountNow(board);
        if (!count.IsSettled)
            return false;
        double lead = count.BlackLead * board.ToPlay.Sign();
        if (lead > 0)
            return true;
        using var search = new PositionSearch(Record, QuickVisits);
        return search.Evaluate(board, () => { }, CancellationToken.None).Best.LeadFor(board.ToPlay) - lead < NegligiblePoints;
    }

    /// <summary>People do not capture dead stones before they pass, so the network judges them. After a dispute, play decides.</summary>
    private FinalCount CountNow(Board board) => FinalCount.Of(Record, ResumedAt is null ? BuiltInReferee.DeadStones(Record, board, claims: []) : default);

    private BrowserGame Advance(int point, MoveNote? note)
    {
        var board = ToBoard();
        var notes = note is null ? Record.Notes : Record.Notes.Append(new(Record.Moves.Count, note)).ToDictionary();
        var next = this with { Record = Record with { Moves = [.. Record.Moves, new Move(board.ToPlay, point)], Notes = notes } };
        board.Play(point);
        return board.Passes >= 2 || next.IsAtLimit ? next with { Count = next.CountNow(board) } : next;
    }

    /// <summary>Takes back the person's last move, and the agent's answer to it.</summary>
    private BrowserGame Undo()
    {
        int kept = Record.Moves.ToList().FindLastIndex(move => move.Colour == Person);
        if (kept < 0)
            return this;
        return this with
        {
            Record = Record with { Moves = [.. Record.Moves.Take(kept)], Notes = Record.Notes.Where(note => note.Key < kept).ToDictionary() },
            Insights = Insights.RemoveRange(Insights.Keys.Where(index => index >= kept)),
            Count = null,
            ResumedAt = ResumedAt <= kept ? ResumedAt : null,
        };
    }

    private BrowserGame Accept(FinalCount count)
    {
        string detail = ResumedAt is null
            ? $"Counted by area, with {Wording.Count(count.Dead.Count, "stone")} marked dead."
            : "Counted by area after playing on, with every stone alive.";
        return (this with { Record = Record with { DeadStones = count.Dead } }).End(GameResult.FromScore(count.BlackLead), detail);
    }

    private BrowserGame End(GameResult result, string detail) =>
        this with { Record = Record with { Result = result, Properties = [.. Record.Properties, new("GC", detail)] } };
}
