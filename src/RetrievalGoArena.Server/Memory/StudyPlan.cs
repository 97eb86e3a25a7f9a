using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>What to study, with what, and for how long.</summary>
/// <param name="Jobs">How many run at once.</param>
internal sealed record StudyPlan(TimeSpan Duration, int Size, float Komi, EngineSpec Analyst, int Visits, int Jobs)
{
    private const int UsualVisits = 1600;
    private const int LongestMinutes = 30 * 24 * 60;

    public int MostPositions { get; private init; }

    public bool OnWorkers { get; private init; }

    public bool IgnoresShipped { get; private init; }

    /// <summary>Whether it learns shapes from playouts of the analyst's policy, in place of extending the book.</summary>
    public bool PlaysOut { get; private init; }

    /// <summary>Whether nobody asked for it, so that it makes way for a study that somebody did ask for.</summary>
    public bool IsIdle { get; init; }

    public static StudyPlan Of(StudyRequest request)
    {
        int size = request.Size == 0 ? ShippedFiles.BoardSize : request.Size;
        double komi = request.HasKomi ? request.Komi : 7;
        (bool IsWrong, string Problem)[] checks =
        [
            (request.Minutes is not (> 0 and <= LongestMinutes), $"The minutes are {request.Minutes}: use more than 0, and at most {LongestMinutes:N0}."),
            (!Grid.Supports(size), $"The size is {size}: use {ShippedMemory.SmallestSize} to {Grid.MaxSize}."),
            (Math.Abs(komi) > 150 || !double.IsInteger(2 * komi), $"The komi is {komi}: use a whole or a half number from -150 to 150."),
            (request.Visits is not (0 or (>= 8 and <= 1_000_000)), $"The visits are {request.Visits}: use 8 to 1,000,000."),
            (request.Concurrency is < 0 or > 256, $"The concurrency is {request.Concurrency}: use 1 to 256."),
            (request.Positions < 0, $"The positions are {request.Positions}: use 1 or more."),
            (request.Playouts && request.Analyst != EngineKind.Katago.Word(), "Playouts need another network than the agent's: make katago the analyst."),
            (request.Playouts && !MemoryService.Takes(size), $"The agent learns no shapes on {size}x{size}: use a size from {ShippedMemory.SmallestSize}."),
        ];
        if (Array.Find(checks, check => check.IsWrong).Problem is { } problem)
            throw new InputException(problem);
        int jobs = request.Concurrency == 0 ? Environment.ProcessorCount : request.Concurrency;
        int visits = request.Visits == 0 ? UsualVisits : request.Visits;
        return new StudyPlan(
            TimeSpan.FromMinutes(request.Minutes),
            size,
            (float)komi,
            AnalystOf(request, size),
            visits,
            request.Workers ? jobs : Math.Min(jobs, Environment.ProcessorCount)
        )
        {
            MostPositions = request.Positions == 0 ? int.MaxValue : request.Positions,
            OnWorkers = request.Workers,
            IgnoresShipped = request.IgnoreShipped,
            PlaysOut = request.Playouts,
        };
    }

    private static EngineSpec AnalystOf(StudyRequest request, int size)
    {
        string kind = request.Analyst.Length == 0 ? EngineKind.Retrieval.Word() : request.Analyst;
        if (Words.Parse<EngineKind>(kind) is not ({ } known and (EngineKind.Retrieval or EngineKind.Baseline or EngineKind.Katago)))
            throw new InputException($"'{PlainText.Line(kind, 100)}' cannot study: use retrieval, baseline or katago.");
        var analyst = new EngineSpec(known.Word(), known) { Model = request.Model.Length == 0 ? null : request.Model };

        // The agent searches without its memory, so that each finding is evidence of its own.
        if (known == EngineKind.Retrieval)
            analyst = analyst with
            {
                Parameters = new[] { SearchParameter.Neighbours, SearchParameter.Trust, SearchParameter.Shapes }.ToDictionary(key => key.Key, _ => 0.0),
            };
        try
        {
            if (analyst.IsBuiltIn())
                BuiltInEngines.ModelOf(analyst, size);
            else if (!request.Workers)
                GtpProgram.For(analyst, scratch: "");
            return analyst;
        }
        catch (InputException unfit)
        {
            throw new InputException($"The analyst cannot be used: {unfit.Message}", unfit);
        }
    }
}
