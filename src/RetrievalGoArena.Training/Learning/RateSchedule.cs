namespace RetrievalGoArena.Training.Learning;

/// <summary>The learning rate at a step, counted from 1, when this many samples have been seen.</summary>
internal delegate double RateSchedule(long step, long samples);

internal static class RateSchedules
{
    private const double WarmUpSteps = 200;

    /// <summary>The last rate of a cyclical run, as a share of its first.</summary>
    private const double FinalShare = 0.02;
    private const double CycleSteps = 500;

    /// <summary>Rises, holds, and falls in a straight line to almost nothing at the end.</summary>
    /// <param name="cooling">The share of the run over which it falls.</param>
    public static RateSchedule Trapezoid(double peak, long allSamples, int batchSize, double cooling) =>
        (step, samples) =>
            peak
            * Math.Min(1, step * Math.Max(1 / WarmUpSteps, 10.0 * batchSize / allSamples))
            * (cooling > 0 ? Math.Clamp((1 - ((double)samples / allSamples)) / cooling, 0.02, 1) : 1);

    /// <summary>γ = r + r (1 - p) sin²(π i / f), where r falls along half a cosine as the run's progress p goes from 0 to 1.</summary>
    public static RateSchedule Cyclical(double first, double progress) =>
        (step, _) =>
            first
            * double.Lerp(FinalShare, 1, (1 + double.CosPi(progress)) / 2)
            * (1 + ((1 - progress) * Math.Pow(double.SinPi(step / CycleSteps), 2)));
}
