using System.Xml.Linq;

namespace RetrievalGoArena.Shared;

/// <param name="Values">One for each of the panel's labels, with the ends of its interval.</param>
internal sealed record PlotLine(string Name, IReadOnlyList<(double Low, double Value, double High)> Values);

/// <param name="Labels">Evenly spaced along the x axis.</param>
/// <param name="Mark">A level to draw dashed, with its name.</param>
internal sealed record PlotPanel(
    string Title,
    string Axis,
    IReadOnlyList<string> Labels,
    IReadOnlyList<PlotLine> Lines,
    (string Name, double Level)? Mark = null
);

/// <summary>Draws line plots as an SVG file that needs no style sheet.</summary>
internal static class Plot
{
    private const int Height = 280;
    private const int Left = 56;
    private const int Right = 24;
    private const int Top = 56;
    private const int Bottom = 48;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colours = ["#1769aa", "#c2571a"];

    public static string Draw(IReadOnlyList<PlotPanel> panels, int columns = 1)
    {
        int width = columns == 1 ? 640 : 420,
            rows = (panels.Count + columns - 1) / columns;
        var root = Element(
            "svg",
            ("width", width * columns),
            ("height", Height * rows),
            ("viewBox", $"0 0 {width * columns} {Height * rows}"),
            ("font-family", "sans-serif"),
            ("font-size", 12)
        );
        root.Add(Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")));
        foreach (var (index, panel) in panels.Index())
        {
            var group = Element("g", ("transform", $"translate({index % columns * width} {index / columns * Height})"));
            group.Add(Parts(panel, width));
            root.Add(group);
        }

        return $"{root}\n";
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
            var band = values
                .Select((point, index) => (X(index), Y(point.High)))
                .Concat(values.Select((point, index) => (X(index), Y(point.Low))).Reverse());
            yield return Path(band, ("fill", colour), ("fill-opacity", 0.15));
            yield return Path(
                values.Select((point, index) => (X(index), Y(point.Value))),
                ("fill", "none"),
                ("stroke", colour),
                ("stroke-width", 2)
            );
            foreach (var (index, point) in values.Index())
                yield return Element("circle", ("cx", X(index)), ("cy", Y(point.Value)), ("r", 3), ("fill", colour));
            yield return Text($"● {title}", Left + (130 * number), 42, "start", ("fill", colour));
        }
    }

    private static XElement Text(string text, double x, double y, string anchor, params (string, object)[] style)
    {
        var element = Element("text", [("x", x), ("y", y), ("text-anchor", anchor), .. style]);
        element.Add(PlainText.Line(text));
        return element;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
