using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Training.SelfPlay;

/// <param name="Minutes">With <paramref name="Games"/>, where the whole run ends: at whichever comes first.</param>
/// <param name="Buffer">The most positions that the replay buffer holds.</param>
/// <param name="Reuse">Samples trained on, for each new position.</param>
internal sealed record SelfPlayPlan(
    Method Method,
    double Komi,
    double Minutes,
    int Games,
    int GenerationGames,
    int Visits,
    int Buffer,
    double Reuse,
    double Rate,
    int Seed,
    int Threads
)
{
    /// <summary>The agents' defaults suit a trained network. One that is still learning must search more widely.</summary>
    public EngineSpec Engine =>
        new(Method.Name, EngineKind.Baseline)
        {
            Visits = Visits,
            Parameters = new Dictionary<string, double>(Method.Search)
            {
                [SearchParameter.Exploration.Key] = 1.25,
                [SearchParameter.FirstPlayReduction.Key] = 0.25,
            },
        };

    /// <summary>The share of the run that was done when a generation had been trained.</summary>
    public double ProgressAt(Generation generation) =>
        Math.Max(generation.Seconds / 60 / Minutes, generation.Games / (double)Games);
}
