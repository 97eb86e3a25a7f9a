using System.Globalization;

namespace RetrievalGoArena.Server.Web.Parts;

/// <summary>A chart's range on one side, with round values along it.</summary>
/// <param name="IsTime">Whether the values are Unix seconds.</param>
internal sealed record Axis(double Least, double Most, double Step, bool IsTime = false)
{
    private const int Minute = 60;
    private const int Hour = 60 * Minute;
    private const int Day = 24 * Hour;

    private static readonly int[] TimeSteps =
        [1, 5, 15, 30, Minute, 2 * Minute, 5 * Minute, 15 * Minute, 30 * Minute, Hour, 3 * Hour, 6 * Hour, Day, 2 * Day, 7 * Day];

    public IEnumerable<double> Ticks =>
        Enumerable
            .Range(0, 12)
            .Select(index => Math.Round((Math.Ceiling((Least / Step) - 1e-9) + index) * Step, 6) + 0.0)
            .Where(tick => tick <= Most + 1e-9);

    /// <param name="margin">The share of the range to add at each end.</param>
    /// <param name="steps">The most that fit.</param>
    public static Axis Around(IEnumerable<double> values, double leastStep, double margin = 0, int steps = 6)
    {
        var all = values.DefaultIfEmpty().ToList();
        double padding = all.Min() == all.Max() ? Math.Max(leastStep, 1) : margin * (all.Max() - all.Min());
        double least = all.Min() - padding;
        double most = all.Max() + padding;
        return new Axis(least, most, RoundUp(Math.Max((most - least) / steps, leastStep)));
    }

    public static Axis OfTimes(IEnumerable<double> seconds)
    {
        var plain = Around(seconds, leastStep: 1);
        double rough = (plain.Most - plain.Least) / 4;
        double step = rough > TimeSteps[^1] ? Day * RoundUp(rough / Day) : TimeSteps.First(step => step >= rough);
        return plain with { Step = step, IsTime = true };
    }

    public double Share(double value) => (value - Least) / (Most - Least);

    /// <summary>A tick's label, which is as short as the step allows.</summary>
    public string Label(double tick)
    {
        if (!IsTime)
            return Number(tick, "#,0.######");
        return Time(tick, Step switch
        {
            < Minute => "HH:mm:ss",
            < Day => "HH:mm",
            < 100 * Day => "d MMM",
            _ => "MMM yyyy",
        });
    }

    /// <summary>Any value, a little more exactly than the ticks.</summary>
    public string Describe(double value) =>
        IsTime ? Time(value, "yyyy-MM-dd HH:mm") : Number(value, Step >= 20 ? "#,0" : Step >= 2 ? "#,0.#" : "0.####");

    private static string Number(double value, string format)
    {
        string text = value.ToString(format, CultureInfo.InvariantCulture);
        return text == "-0" ? "0" : text;
    }

    private static string Time(double seconds, string format)
    {
        double possible = Math.Clamp(seconds, DateTimeOffset.MinValue.ToUnixTimeSeconds(), DateTimeOffset.MaxValue.ToUnixTimeSeconds());
        return DateTimeOffset.FromUnixTimeSeconds((long)possible).ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>To 1, 2 or 5 times a power of ten.</summary>
    private static double RoundUp(double rough)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        int multiple = (rough / unit) switch
        {
            <= 1 => 1,
            <= 2 => 2,
            <= 5 => 5,
            _ => 10,
        };
        return unit * multiple;
    }
}
