using RetrievalGoArena.Go;

namespace RetrievalGoArena.Engines.Processes;

/// <summary>The last lines of a conversation.</summary>
public sealed class Transcript(int lines = 20)
{
    private const int LongestLine = 300;

    private readonly Queue<(string Prefix, string Text)> _lines = new();

    public void Add(string prefix, string text)
    {
        lock (_lines)
        {
            if (_lines.Count == lines)
                _lines.Dequeue();
            _lines.Enqueue((prefix, text.Length > LongestLine ? text[..(LongestLine + 1)] : text));
        }
    }

    public override string ToString()
    {
        lock (_lines)
            return string.Concat(_lines.Select(line => $"{line.Prefix}{PlainText.Line(line.Text, LongestLine)}\n"));
    }
}
