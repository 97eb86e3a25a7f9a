using System.Text;
using System.Text.Unicode;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Sgf;

namespace RetrievalGoArena.Tournaments.Configuration;

/// <summary>Reads a small text file as any editor saves it.</summary>
public static class UserText
{
    private const int LongestFile = 1 << 20;

    public static string Read(string path)
    {
        if (!File.Exists(path))
            throw new InputException($"There is no file '{path}': check the path.");
        using var file = File.OpenRead(path);
        byte[] buffer = new byte[LongestFile + 1];
        var bytes = buffer.AsSpan(0, file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        if (bytes.Length > LongestFile)
            throw new InputException($"{path} is over {LongestFile >> 20} MB: is it the right file?");

        var encoding = TextEncodings.FromStart(bytes);
        string text = (encoding ?? Encoding.UTF8)
            .GetString(bytes)
            .TrimStart('\uFEFF')
            .TrimEnd('\u001A')
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
        if (encoding is not null || Utf8.IsValid(bytes))
            return text;

        // A code page cannot be told from a few letters. In a comment that does no harm.
        int line = Array.FindIndex(text.Split('\n'), line => line.Contains('\uFFFD') && !line.TrimStart().StartsWith('#'));
        return line < 0
            ? text.Replace('\uFFFD', '?')
            : throw new InputException($"{path}, line {line + 1}: this is not UTF-8 text. Save the file as UTF-8.");
    }
}
