using System.Security.Cryptography;
using System.Text;
using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Workers;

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
    IReadOnlyList<ClaimedEngine> Engines
);

internal sealed record ClaimedAnalysis(Memory.AnalysisOrder Order, ClaimedEngine Analyst);

internal sealed record ReportedResult(
    string Sgf,
    EndReason Reason,
    Side Black,
    Side White,
    IReadOnlyDictionary<int, MoveInsight> Insights
);

/// <param name="Result">Null where there was no game.</param>
/// <param name="Detail">How the game ended, or why there was none.</param>
/// <param name="FailedToStart">The side whose engine is to blame for that, if one is.</param>
internal sealed record GameReport(string Worker, ReportedResult? Result, string Detail, string Log, Stone? FailedToStart = null);

/// <summary>Each set of outside programs has a Hangfire queue of its own, and a worker listens to those that it can play.</summary>
internal static class GameQueues
{
    public static string For(IEnumerable<EngineSpec> engines)
    {
        var outside = engines
            .Where(spec => !spec.IsBuiltIn())
            .Select(spec => $"{spec.Name}\0{EngineFingerprint.Of(spec).Hash}")
            .Distinct()
            .Order(StringComparer.Ordinal);
        return $"games_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', outside))))[..12]}";
    }

    /// <summary>Every choice of up to three: two players and a referee.</summary>
    public static IEnumerable<string> Playable(IReadOnlyList<EngineSpec> engines)
    {
        IEnumerable<EngineSpec[]> Choices(int from, int most) =>
            most == 0
                ?
                [
                    [],
                ]
                : Enumerable
                    .Range(from, engines.Count - from)
                    .SelectMany(first => Choices(first + 1, most - 1).Select(rest => (EngineSpec[])[engines[first], .. rest]))
                    .Prepend([]);
        return Choices(0, 3).Select(For).Distinct();
    }
}
