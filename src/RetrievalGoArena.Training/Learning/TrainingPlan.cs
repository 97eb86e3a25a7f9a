namespace RetrievalGoArena.Training.Learning;

/// <param name="Samples">The length of the whole run. It may change between resumptions.</param>
/// <param name="Cooling">The share of the run, at its end, over which the rate falls.</param>
/// <param name="Unroll">How many learned transitions are trained after a position.</param>
internal sealed record TrainingPlan(
    long Samples,
    int BatchSize,
    double Rate,
    long Seed,
    int Threads,
    bool Bfloat16,
    double Cooling = 0.4,
    int Unroll = 5
)
{
    private const double WarmUpSteps = 200;

    /// <summary>Rises, holds, and falls in a straight line to almost nothing at the end.</summary>
    public double RateAt(long step, long samples) =>
        Rate
        * Math.Min(1, step * Math.Max(1 / WarmUpSteps, 10.0 * BatchSize / Samples))
        * (Cooling > 0 ? Math.Clamp((1 - ((double)samples / Samples)) / Cooling, 0.02, 1) : 1);
}
