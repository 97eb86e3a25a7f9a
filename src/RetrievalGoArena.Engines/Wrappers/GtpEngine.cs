using System.Diagnostics;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Gtp;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Engines.Wrappers;

/// <summary>Plays through a GTP program, which stays running between games.</summary>
/// <param name="history">Shared by the copies of one engine.</param>
public sealed class GtpEngine(GtpProgram program, CommandHistory? history = null) : IEngine, IExaminer
{
    /// <summary>After each of a process's first moves, its files are checked for writes.</summary>
    private const int WatchedMoves = 3;

    /// <summary>Later, they are checked after a game, but at most this often, since a check costs as much as several instant moves.</summary>
    private static readonly TimeSpan BetweenChecks = TimeSpan.FromSeconds(1);

    /// <summary>Until a process has made this many moves, they are checked after every game.</summary>
    private const int EarlyMoves = 300;

    private static readonly TimeSpan Instant = TimeSpan.FromMilliseconds(20);

    private readonly CommandHistory _history = history ?? new CommandHistory();
    private readonly List<string> _warnings = [];
    private GtpSession? _session;
    private EngineFiles? _files;
    private (EngineFingerprint Fingerprint, long At)? _lastCheck;
    private GameSetup? _setup;
    private Action<string>? _gtpLog;
    private IReadOnlyList<string> _launchedWith = [];
    private TimeDialect _time = new(new HashSet<string>());
    private (int Moves, TimeSpan Time) _thinking;
    private int _movesKnown;
    private int _movesSinceLaunch;
    private bool _hasClock;
    private bool _acceptsSuicide;

    public GtpIdentity Identity => Session.Identity;

    public string Log => _session?.Log ?? "";

    public bool CleansUp => Session.Knows("kgs-genmove_cleanup");

    public bool IsFaultExcused => Session.FailedAgain;

    private GtpSession Session => _session ?? throw new InvalidOperationException("No game has been started.");

    /// <summary>What is playing: the program's files as they were when it started, without those that it has written to.</summary>
    public EngineFingerprint Fingerprint()
    {
        if (_session is null)
            return program.Fingerprint(_files ?? program.ReadFiles());
        if (_movesSinceLaunch > EarlyMoves && _lastCheck is var (known, at) && Stopwatch.GetElapsedTime(at) < BetweenChecks)
            return known;
        _files!.FindLogs(_session.ProcessId, EngineActivity.Game);
        _lastCheck = (program.Fingerprint(_files), Stopwatch.GetTimestamp());
        return _lastCheck.Value.Fingerprint;
    }

    public void StartGame(GameSetup setup, CancellationToken cancel)
    {
        _gtpLog = setup.GtpLog;
        bool isNew = Connect(setup, cancel);
        if (setup is { ChecksRules: true, Start.Rules.Suicide: true } && !_acceptsSuicide)
        {
            GtpPosition.CheckSuicide(Session, setup.Start.Size, cancel);
            _acceptsSuicide = true;
        }

        GtpPosition.SetUp(Session, setup, cancel);
        Session.Send([.. program.BeforeGame(setup)], cancel);

        // Time comes last, because clearing the board makes Pachi forget it.
        SetClock(setup, cancel);
        _setup = setup;
        _movesKnown = setup.Start.Moves.Count;
        if (isNew)
            _files!.FindLogs(Session.ProcessId, EngineActivity.StartOrQuit);
    }

    public IReadOnlyList<int>? PlaceHandicap(GameSetup setup, CancellationToken cancel)
    {
        StartGame(setup, cancel);
        if (!Session.Knows("place_free_handicap"))
            return null;
        string? reply = Session.Send($"place_free_handicap {setup.Start.Handicap}", cancel);
        return PointsIn(reply, Grid.Of(setup.Start.Size))?.ToArray();
    }

    public Reply Play(Turn turn, CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        var commands = CatchUp(turn);
        if (turn.Clock is { } clock && _time.TimeLeft(turn.Board.ToPlay, clock) is { } timeLeft)
            commands.Add(timeLeft);
        Session.IsOnClock = turn.Clock is not null;
        var reply = Generate(turn, commands, cancel);
        _movesKnown++;
        _thinking = (_thinking.Moves + 1, _thinking.Time + Stopwatch.GetElapsedTime(started));
        _movesSinceLaunch++;
        if (_movesSinceLaunch <= WatchedMoves)
            _files!.FindLogs(Session.ProcessId, EngineActivity.Move);
        return reply;
    }

    /// <summary>KataGo's alone. It plays its move, so the game must be started again afterwards.</summary>
    public IReadOnlyList<Candidate> Examine(Turn turn, CancellationToken cancel)
    {
        string reply =
            Session.Send([.. CatchUp(turn), $"kata-genmove_analyze {turn.Board.ToPlay.Letter()}"], cancel)
            ?? throw new EngineFaultException(EndReason.Refusal, "refused 'kata-genmove_analyze'");
        return MoveReplies.Candidates(reply, turn.Board.Grid, fullScale: 1);
    }

    public PointSet? DeadStones(Turn turn, CancellationToken cancel) =>
        Session.Knows("final_status_list") ? PointsIn(AskAtEnd(turn, "final_status_list dead", cancel), turn.Board.Grid) : null;

    public GameResult? FinalScore(Turn turn, CancellationToken cancel)
    {
        if (Session.Knows("final_score"))
            return AskAtEnd(turn, "final_score", cancel) is { } text ? GameResult.Parse(text) : null;

        // Under the other rules it has been asked for its dead stones already.
        if (_setup!.Scoring == ScoringRule.Area && DeadStones(turn, cancel) is { } dead)
            return GameResult.FromScore(turn.Board.AreaScore(_setup.Start.TotalKomi, dead));
        return null;
    }

    public IReadOnlyList<string> TakeWarnings()
    {
        string[] warnings = [.. _warnings];
        _warnings.Clear();
        return warnings;
    }

    public void Dispose()
    {
        if (_session is null)
            return;
        _files!.FindLogs(_session.ProcessId, EngineActivity.Game);
        _session.Dispose();
        _session = null;
        _files.FindLogs(process: null, EngineActivity.StartOrQuit);
    }

    private static PointSet? PointsIn(string? reply, Grid grid) =>
        reply is null ? null : MoveReplies.Points(reply.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), grid);

    /// <summary>Returns whether a process had to be started.</summary>
    private bool Connect(GameSetup setup, CancellationToken cancel)
    {
        var command = program.CommandLine(setup);

        // Only an engine that got through a whole game in an instant gains from batches.
        bool isInstant = _thinking.Moves >= 10 && _thinking.Time < Instant;
        _thinking = default;
        if (_session is { IsBroken: false } && command.SequenceEqual(_launchedWith))
        {
            _session.IsOnClock = false;
            _session.UseBatches(isInstant, cancel);
            if (!_session.IsBroken)
                return false;
        }

        Dispose();
        _files = program.ReadFiles();
        _session = new GtpSession(new GtpConnection(command, program.Directory, (prefix, line) => _gtpLog?.Invoke(prefix + line)), _history, _warnings.Add);
        _time = new TimeDialect(_session.Commands);
        _launchedWith = command;
        _movesSinceLaunch = 0;
        _lastCheck = null;
        _hasClock = false;
        _session.Greet(program.Startup, cancel);
        return true;
    }

    /// <summary>A dialect that is refused gives way to the next. An untimed game takes back the clock of the last.</summary>
    private void SetClock(GameSetup setup, CancellationToken cancel)
    {
        if (setup.Clock is null && !_hasClock)
            return;
        _hasClock = setup.Clock is not null;
        string? command;
        do command = setup.Clock is { } clock ? _time.Settings(clock) : _time.NoLimit();
        while (command is not null && Session.Send(command, cancel) is null);
    }

    /// <param name="before">The commands to send first.</param>
    private Reply Generate(Turn turn, List<string> before, CancellationToken cancel)
    {
        var (command, fullScale) = MoveCommand(turn);
        if (Session.Send([.. before, command], cancel) is not { } answer)
            return Generate(turn, [], cancel);
        if (fullScale is null)
            return MoveReplies.Plain(answer, turn.Board.Grid);
        try
        {
            return MoveReplies.Analysed(answer, turn.Board.Grid, fullScale.Value);
        }
        catch (EngineFaultException)
        {
            Session.BlameFault(command);
            throw;
        }
    }

    /// <summary>The richest way to ask for this move, and if that analyses, its win rate for a certain win.</summary>
    private (string Command, int? FullScale) MoveCommand(Turn turn)
    {
        char colour = turn.Board.ToPlay.Letter();
        if (turn.CleanUp && CleansUp)
            return ($"kgs-genmove_cleanup {colour}", null);
        if (program.Analyses && Session.Knows("kata-genmove_analyze"))
            return ($"kata-genmove_analyze {colour}", 1);
        if (program.Analyses && Session.Knows("lz-genmove_analyze"))
            return ($"lz-genmove_analyze {colour} {program.AnalysisInterval}", 10_000);
        return ($"genmove {colour}", null);
    }

    private string? AskAtEnd(Turn turn, string command, CancellationToken cancel)
    {
        Session.IsOnClock = false;
        return Session.Send([.. CatchUp(turn), command], cancel);
    }

    private List<string> CatchUp(Turn turn)
    {
        var commands = new List<string>(3);
        for (; _movesKnown < turn.Moves.Count; _movesKnown++)
            commands.Add(GtpPosition.Play(turn.Moves[_movesKnown], turn.Board.Grid));
        return commands;
    }
}
