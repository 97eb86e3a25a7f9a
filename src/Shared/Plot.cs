using System.Xml.Linq;
using static RetrievalGoArena.Shared.Svg;

namespace RetrievalGoArena.Shared;

/// <param name="Values">One for each of the panel's labels, with the ends of its interval.</param>
internal sealed record PlotLine(string Name, IReadOnlyList<(double Low, double Value, double High)> Values);

/// <param name="Labels">Evenly spaced along the x axis.</param>
/// <param name="Mark">A level to draw dashed, with its name.</param>
/// <param name="Apart">How many of the last labels are no part of the curve, and get a bar each.</param>
internal sealed record PlotPanel(
    string Title,
    string Axis,
    IReadOnlyList<string> Labels,
    IReadOnlyList<PlotLine> Lines,
    (string Name, double Level)? Mark = null,
    int Apart = 0
);

/// <summary>Draws line plots as an SVG file.</summary>
internal static class Plot
{
    private const int Height = 280;
    private const int Left = 56;
    private const int Right = 24;
    private const int Top = 56;
    private const int Bottom = 48;

    private static readonly string[] Colours = ["#1769aa", "#c2571a", "#2e7d32", "#8e3aa8", "#a3183c", "#00796b"];

    public static string Draw(IReadOnlyList<PlotPanel> panels, int columns = 1)
    {
        int width = columns == 1 ? 640 : 420,
            rows = (panels.Count + columns - 1) / columns;
        return Document(
            width * columns,
            Height * rows,
            panels.Select((panel, index) => Group(index % columns * width, index / columns * Height, Parts(panel, width)))
        );
    }

    private static IEnumerable<XElement> Parts(PlotPanel panel, int width)
    {
        double[] levels =
        [
            .. panel.Lines.SelectMany(line => line.Values).SelectMany(point => new[] { point.Low, point.High }),
            .. panel.Mark is { } mark ? [mark.Level] : Array.Empty<double>(),
        ];
        double rough = Math.Max(1e-3, levels.Max() - levels.Min()) / 5,
            power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step =
            power
            * (
                rough > 5 * power ? 10
                : rough > 2 * power ? 5
                : rough > power ? 2
                : 1
            );
        int first = (int)Math.Floor(levels.Min() / step),
            last = Math.Max(first + 1, (int)Math.Ceiling(levels.Max() / step));
        double X(int index) => Math.Round(Left + ((index + 0.5) * (width - Left - Right) / panel.Labels.Count), 1);
        double Y(double level) =>
            Math.Round(Height - Bottom - (((level / step) - first) * (Height - Top - Bottom) / (last - first)), 1);
        XElement Path(IEnumerable<(double X, double Y)> points, params (string, object)[] style) =>
            Element("polyline", [("points", string.Join(' ', points.Select(point => $"{point.X},{point.Y}"))), .. style]);

        yield return Text(panel.Title, Left, 22, "start", ("font-weight", "bold"), ("font-size", 14));
        yield return Text(panel.Axis, (Left + width - Right) / 2.0, Height - 12, "middle");
        for (int tick = first; tick <= last; tick++)
        {
            yield return Path([(Left, Y(tick * step)), (width - Right, Y(tick * step))], ("stroke", "#ddd"));
            yield return Text($"{Math.Round(tick * step, 6)}", Left - 8, Y(tick * step) + 4, "end");
        }

        foreach (var (index, label) in panel.Labels.Index())
            yield return Text(label, X(index), Height - Bottom + 18, "middle");
        if (panel.Mark is var (name, level))
        {
            yield return Path([(Left, Y(level)), (width - Right, Y(level))], ("stroke", "#555"), ("stroke-dasharray", "5 4"));
            yield return Text($"- - {name}", width - Right, 42, "end", ("fill", "#555"));
        }

        foreach (var (number, (title, values)) in panel.Lines.Index())
        {
            string colour = Colours[number % Colours.Length];
            var curve = values.Index().SkipLast(panel.Apart).ToList();
            var band = curve
                .Select(at => (X(at.Index), Y(at.Item.High)))
                .Concat(curve.Select(at => (X(at.Index), Y(at.Item.Low))).Reverse());
            yield return Path(band, ("fill", colour), ("fill-opacity", 0.15));
            yield return Path(
                curve.Select(at => (X(at.Index), Y(at.Item.Value))),
                ("fill", "none"),
                ("stroke", colour),
                ("stroke-width", 2)
            );
            foreach (var (index, point) in values.Index().Skip(curve.Count))
                yield return Path(
                    [(X(index), Y(point.Low)), (X(index), Y(point.High))],
                    ("stroke", colour),
                    ("stroke-opacity", 0.3),
                    ("stroke-width", 14)
                );
            foreach (var (index, point) in values.Index())
                yield return Element("circle", ("cx", X(index)), ("cy", Y(point.Value)), ("r", 3), ("fill", colour));
            yield return Text(
                $"● {title}",
                Left + (Math.Min(130, (width - Left) / panel.Lines.Count) * number),
                42,
                "start",
                ("fill", colour)
            );
        }
    }
}
