using System.Text.Json;
using System.Text.RegularExpressions;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Versions;

/// <summary>The files of a data folder's memory. Any number of processes may read them while the server writes.</summary>
public sealed partial class MemoryFolder(string dataFolder)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly string _versions = Path.Combine(dataFolder, "memory", "versions");
    private readonly string _segments = Path.Combine(dataFolder, "memory", "segments");

    /// <summary>The version that engines play with in place of the newest, if one is pinned.</summary>
    public int? Pinned
    {
        get => File.Exists(PinPath) && int.TryParse(File.ReadAllText(PinPath), out int number) ? number : null;
        set => DurableFile.Write(PinPath, $"{value}");
    }

    public string PinPath => Path.Combine(_versions, "pinned");

    /// <summary>The kept versions, oldest first.</summary>
    public IReadOnlyList<int> Numbers() =>
        [
            .. Files(_versions, "*.json")
                .Select(file => int.TryParse(Path.GetFileNameWithoutExtension(file), out int number) ? number : 0)
                .Where(number => number > 0)
                .Order(),
        ];

    public string VersionPath(int number) => Path.Combine(_versions, $"{number:D6}.json");

    public string SegmentPath(string id) => PathOf(id, "segment");

    public string GraphPath(string id) => PathOf(id, "graph");

    public string UnfinishedGraphPath(string segment) => PathOf(segment, "linking");

    /// <summary>Where a key model or a network other than the shipped ones is kept.</summary>
    public string KeysPath(string hash) => PathOf(hash, "onnx");

    public bool HasKeys(string hash) => IsId().IsMatch(hash) && File.Exists(KeysPath(hash));

    /// <summary>The segment, graph or key model that has this hash, if there is one.</summary>
    public string? FileWith(string hash) =>
        IsId().IsMatch(hash) ? Array.Find([SegmentPath(hash), GraphPath(hash), KeysPath(hash)], File.Exists) : null;

    /// <summary>Every file that a version needs, its own list included.</summary>
    public IEnumerable<string> FilesOf(MemoryVersion version) =>
        [
            VersionPath(version.Number),
            .. version.Segments.Select(entry => SegmentPath(entry.Id)),
            .. version.Segments.Where(entry => entry.Graph is not null).Select(entry => GraphPath(entry.Graph!)),
            .. new[] { version.KeyModel, version.Network ?? "" }.Where(HasKeys).Select(KeysPath),
        ];

    /// <summary>A graph's file, unless that is missing or damaged.</summary>
    public string? SoundGraph(string id)
    {
        string path = GraphPath(id);
        return File.Exists(path) && IdOf(path) == id ? path : null;
    }

    /// <summary>Names a finished graph by its hash, and returns that.</summary>
    public string AdoptGraph(string path)
    {
        string id = IdOf(path);

        // The same graph may have been built before and still be mapped, and then Windows cannot replace it.
        if (SoundGraph(id) is null)
            File.Move(path, GraphPath(id), overwrite: true);
        else
            File.Delete(path);
        DurableFile.FlushFolder(_segments);
        return id;
    }

    /// <exception cref="InvalidDataException">The file is missing or damaged.</exception>
    public MemoryVersion ReadVersion(int number)
    {
        string path = VersionPath(number);
        try
        {
            using var json = JsonDocument.Parse(File.ReadAllBytes(path));
            if (json.RootElement.GetProperty("format").GetInt32() > MemoryVersion.CurrentFormat)
                throw new InputException($"'{path}' comes from a newer release: update the arena.");
            var version = json.Deserialize<MemoryVersion>(Json)!;
            if (version.Number != number || version.Segments.Count == 0 || !version.Segments.All(IsPossible))
                throw new JsonException();
            if (version.Format > 1)
                return version;
            var starts = version.Segments.Select(entry => entry.Learned).Prepend(0);
            return version with { Segments = [.. version.Segments.Zip(starts, (entry, after) => entry with { After = after })] };
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or FileNotFoundException
                        or DirectoryNotFoundException
            )
        {
            throw new InvalidDataException($"'{path}' is missing or damaged.", error);
        }
    }

    /// <exception cref="InvalidDataException">The file is missing or damaged.</exception>
    public Segment ReadSegment(string id)
    {
        using var content = OpenSegment(id);
        return SegmentFile.Read(content);
    }

    /// <summary>Writes a segment's file, names it by its hash, and returns that.</summary>
    public string WriteSegment(Segment segment)
    {
        string path = PathOf($"{Guid.NewGuid():N}", "writing");
        DurableFile.Write(path, content => SegmentFile.Write(content, segment));
        string id = IdOf(path);
        File.Move(path, SegmentPath(id), overwrite: true);
        DurableFile.FlushFolder(_segments);
        return id;
    }

    /// <summary>Copies a segment byte for byte, since one of an older format would get another id if it were written anew.</summary>
    /// <exception cref="InvalidDataException">The file is missing or damaged.</exception>
    public void CopySegment(string id, MemoryFolder to)
    {
        using var content = OpenSegment(id);
        DurableFile.Write(to.SegmentPath(id), content.CopyTo);
    }

    public void WriteVersion(MemoryVersion version) =>
        DurableFile.Write(VersionPath(version.Number), JsonSerializer.Serialize(version with { Format = MemoryVersion.CurrentFormat }, Json));

    /// <summary>
    /// Deletes every other version, then every segment that no kept version lists, and what a crash left half written.
    /// </summary>
    public void KeepOnly(IReadOnlyCollection<MemoryVersion> kept)
    {
        HashSet<string> needed =
        [
            .. kept.SelectMany(FilesOf),
            .. kept.TakeLast(1).SelectMany(version => version.Segments).Select(entry => UnfinishedGraphPath(entry.Id)),
        ];
        var ours = Files(_versions, "*.json*")
            .Concat(Files(_segments, "*").Where(file => IsId().IsMatch(Path.GetFileName(file).Split('.')[0])));
        foreach (string file in ours.Where(file => !needed.Contains(file)))
            DeleteUnlessInUse(file);
    }

    /// <summary>Windows cannot delete a graph that a game still has mapped, or a file being read. A later sweep takes it.</summary>
    private static void DeleteUnlessInUse(string file)
    {
        try
        {
            File.Delete(file);
        }
        catch (Exception error) when (OperatingSystem.IsWindows() && error is IOException or UnauthorizedAccessException)
        {
            // No kept version lists it, so it only takes up room.
        }
    }

    private static bool IsPossible(SegmentEntry? entry) =>
        entry is { After: >= 0 }
        && entry.After <= entry.Learned
        && Grid.Supports(entry.Size)
        && IsId().IsMatch(entry.Id)
        && IsId().IsMatch(entry.Graph ?? entry.Id);

    private static string[] Files(string folder, string pattern) =>
        Directory.Exists(folder) ? Directory.GetFiles(folder, pattern) : [];

    private static string IdOf(string path)
    {
        using var content = File.OpenRead(path);
        return SegmentFile.IdOf(content);
    }

    private FileStream OpenSegment(string id)
    {
        string path = SegmentPath(id);
        var content = File.Exists(path) ? File.OpenRead(path) : null;
        if (content is not null && SegmentFile.IdOf(content) == id)
        {
            content.Position = 0;
            return content;
        }

        content?.Dispose();
        throw new InvalidDataException($"'{path}' is missing or damaged.");
    }

    private string PathOf(string id, string extension) =>
        IsId().IsMatch(id)
            ? Path.Combine(_segments, $"{id}.{extension}")
            : throw new InvalidDataException($"'{id}' is not a file's id.");

    [GeneratedRegex(@"\A([0-9a-f]{32}){1,2}\z")]
    private static partial Regex IsId();
}
