using System.Text;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Reads SGF from files and folders.</summary>
public static class SgfFiles
{
    /// <summary>The file itself, or every .sgf and .sgf.gz file below a folder.</summary>
    public static IReadOnlyList<string> Find(string path)
    {
        if (File.Exists(path))
            return [path];
        if (!Directory.Exists(path))
            throw new InputException($"There is no file or folder '{path}': check the path.");
        string[] found =
        [
            .. Directory
                .EnumerateFiles(path, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 32 })
                .Where(file =>
                    file.EndsWith(".sgf", StringComparison.OrdinalIgnoreCase)
                    || file.EndsWith(".sgf.gz", StringComparison.OrdinalIgnoreCase)
                )
                .Order(StringComparer.Ordinal),
        ];
        return found.Length > 0
            ? found
            : throw new InputException($"The folder '{path}' has no .sgf or .sgf.gz file: name the files themselves.");
    }

    public static IEnumerable<SgfEntry> Read(string path, Encoding? encoding = null) =>
        Find(path).SelectMany(file => ReadFile(file, encoding));

    private static IEnumerable<SgfEntry> ReadFile(string file, Encoding? encoding)
    {
        using var stream = TryOpen(file, out string problem);
        if (stream is null)
        {
            yield return new SgfEntry(file, 0, null, $"cannot be opened: {problem}");
            yield break;
        }

        foreach (var entry in SgfReader.Read(stream, file, encoding))
            yield return entry;
    }

    private static FileStream? TryOpen(string file, out string problem)
    {
        problem = "";
        try
        {
            return File.OpenRead(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            problem = error.Message;
            return null;
        }
    }
}
