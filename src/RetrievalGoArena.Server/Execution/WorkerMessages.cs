using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Execution;

/// <summary>An engine as a worker is told of it: settings and hashes, and never a command or a path.</summary>
internal sealed record ClaimedEngine(EngineSpec Spec, string? ModelHash, MemoryVersion? Memory);

/// <param name="Engines">Black, White, and then the referee engine if there is one.</param>
internal sealed record ClaimedGame(
    string StartSgf,
    int Seed,
    int MoveLimit,
    double? MoveTimeout,
    double StartTimeout,
    ScoringRule Scoring,
    TimeControl? Clock,
    Adjudication? Adjudication,
    IReadOnlyList<ClaimedEngine> Engines,
    bool HasFreeHandicap,
    bool KeepsFirstRules,
    GtpLogName? GtpLog
);

internal sealed record ClaimedAnalysis(AnalysisOrder Order, ClaimedEngine Analyst);

/// <summary>How a game on a worker stands.</summary>
/// <param name="Thinking">The seconds since the last move, which hold whatever the two machines' dates say.</param>
internal sealed record GameProgress(string Sgf, ClockState? BlackClock, ClockState? WhiteClock, double Thinking)
{
    public static GameProgress Of(LiveGame game, DateTimeOffset now) =>
        new(SgfWriter.Write(game.ToRecord()), game.BlackClock, game.WhiteClock, (now - game.Since).TotalSeconds);

    public LiveGame ToGame(DateTimeOffset now) => new(SgfReader.ParseStored(Sgf), BlackClock, WhiteClock, now.AddSeconds(-Thinking));
}

internal sealed record ReportedResult(
    string Sgf,
    EndReason Reason,
    Side Black,
    Side White,
    IReadOnlyDictionary<int, MoveInsight> Insights,
    IReadOnlyList<string> Warnings
);

/// <param name="Result">Null where there was no game.</param>
/// <param name="Detail">How the game ended, or why there was none.</param>
/// <param name="FailedToStart">The side whose engine is to blame for that, if one is.</param>
internal sealed record GameReport(string Worker, ReportedResult? Result, string Detail, string Log, Stone? FailedToStart = null);
