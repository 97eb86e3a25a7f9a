namespace RetrievalGoArena.Server.Web.Parts;

/// <summary>One line of a chart, with a band round it where the points have bounds.</summary>
public sealed record ChartSeries(string Name, IReadOnlyList<ChartPoint> Points, string? Link = null)
{
    /// <summary>At most about this many points, evenly spread and with the last among them.</summary>
    internal ChartSeries Thinned(int most)
    {
        int stride = (Points.Count / most) + 1;
        return this with { Points = [.. Points.Where((_, index) => index % stride == 0 || index == Points.Count - 1)] };
    }
}

public readonly record struct ChartPoint(double X, double Y, double? Low = null, double? High = null);
