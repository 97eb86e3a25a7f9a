using System.Xml.Linq;

namespace RetrievalGoArena.Shared;

/// <summary>The pieces of an SVG file that needs no style sheet.</summary>
internal static class Svg
{
    private static readonly XNamespace Namespace = "http://www.w3.org/2000/svg";

    public static string Document(int width, int height, IEnumerable<XElement> parts)
    {
        var root = Element(
            "svg",
            ("width", width),
            ("height", height),
            ("viewBox", $"0 0 {width} {height}"),
            ("font-family", "sans-serif"),
            ("font-size", 12)
        );
        root.Add(Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")), parts);
        return $"{root}\n";
    }

    public static XElement Group(int x, int y, IEnumerable<XElement> parts)
    {
        var group = Element("g", ("transform", $"translate({x} {y})"));
        group.Add(parts);
        return group;
    }

    public static XElement Text(string text, double x, double y, string anchor, params (string, object)[] style)
    {
        var element = Element("text", [("x", x), ("y", y), ("text-anchor", anchor), .. style]);
        element.Add(PlainText.Line(text));
        return element;
    }

    public static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Namespace + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
