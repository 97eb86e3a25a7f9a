using System.Text;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>One value of one property. A property with several values gives several.</summary>
internal readonly record struct SgfValue(int Node, string Name, string Text);

/// <summary>The values along a game's first variation, which runs from its start to the first closing bracket.</summary>
internal sealed record SgfMainLine(List<SgfValue> Values, bool IsClosed)
{
    private const int MostValues = 200_000;

    public static SgfMainLine Parse(string text)
    {
        var values = new List<SgfValue>(Math.Min(text.Length / 6, 1024));
        string name = "";
        int node = 0;
        for (int at = 0; at < text.Length; at++)
        {
            if (values.Count > MostValues)
                throw new InputException($"the main line has over {MostValues:N0} values: save it with less markup.");
            if (text[at] == ')')
                return new SgfMainLine(values, IsClosed: true);
            if (text[at] == ';')
                (node, name) = (node + 1, "");
            else if (char.IsAsciiLetter(text[at]))
                name = ReadName(text, ref at);
            else if (text[at] == '[')
                values.Add(new SgfValue(node, name, ReadValue(text, ref at) ?? throw CutShort(values, name)));
        }

        return new SgfMainLine(values, IsClosed: false);
    }

    private static InputException CutShort(List<SgfValue> values, string name) =>
        new(
            $"after move {values.Count(value => value.Name is "B" or "W")} the text stops inside {name}[...]: add the missing ']' or copy the file again."
        );

    /// <summary>Old files spell names out, as in "PlayerBlack", and only the capitals count.</summary>
    private static string ReadName(string text, ref int at)
    {
        int start = at;
        while (at + 1 < text.Length && char.IsAsciiLetter(text[at + 1]))
            at++;
        var word = text.AsSpan(start..(at + 1));
        if (word is "B")
            return "B";
        if (word is "W")
            return "W";
        if (!word.ContainsAnyInRange('a', 'z'))
            return word.ToString();
        return word.ContainsAnyInRange('A', 'Z')
            ? string.Concat(word.ToArray().Where(char.IsAsciiLetterUpper))
            : word.ToString().ToUpperInvariant();
    }

    private static string? ReadValue(string text, ref int at)
    {
        int start = at + 1,
            stop = text.AsSpan(start).IndexOfAny(']', '\\', '\r');
        if (stop >= 0 && text[start + stop] == ']')
            return text[start..(at = start + stop)];

        var value = new StringBuilder();
        for (at = start; at < text.Length; at++)
        {
            if (text[at] == ']')
                return value.ToString();
            bool escaped = text[at] == '\\';
            if (escaped && ++at == text.Length)
                break;
            if (text[at] == '\r' && at + 1 < text.Length && text[at + 1] == '\n')
                at++;
            if (text[at] is not ('\r' or '\n'))
                value.Append(text[at]);
            else if (!escaped)
                value.Append('\n');
        }

        return null;
    }
}
