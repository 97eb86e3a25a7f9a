using System.Reflection;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Versions;

namespace RetrievalGoArena.Agent.Shipped;

/// <summary>The models and starter games that lie beside the program.</summary>
public static class ShippedFiles
{
    public const int BoardSize = 9;

    private const string Folder = "models/";

    /// <summary>Each file's SHA-256, which the project file records in the assembly at every build.</summary>
    private static readonly Dictionary<string, string?> Hashes = typeof(ShippedFiles)
        .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Where(entry => entry.Key.StartsWith(Folder, StringComparison.Ordinal))
        .ToDictionary(entry => entry.Key[Folder.Length..], entry => entry.Value);

    private static readonly Lazy<IKeyModel> LoadedKeys = new(
        () => new KeyNetwork(KeyModel),
        LazyThreadSafetyMode.PublicationOnly
    );
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, IKeyModel> OtherKeys = new();
    private static readonly Lazy<GameRecord[]> LoadedGames = new(() =>
        [.. SgfFiles.Read(Require("starter.sgf.gz")).Select(entry => entry.GameOrThrow())]
    );

    public static string KeyModel => Require("keys.onnx");

    public static string ReferenceModel => Require("reference.onnx");

    public static string KeyModelId => EngineFingerprint.OfFile(KeyModel);

    public static IKeyModel Keys => LoadedKeys.Value;

    /// <summary>The game with id -1 is the first, -2 the second, and so on.</summary>
    public static IReadOnlyList<GameRecord> StarterGames => LoadedGames.Value;

    /// <summary>An agent's network, in the form that suits the device. Each agent has its own for 9x9, and they share a general one.</summary>
    public static string ModelOf(EngineKind kind, int size = BoardSize)
    {
        string name = size == BoardSize ? kind.Word() : "general";
        return Require(Device.IsCuda ? $"{name}.onnx" : $"{name}.int8.onnx");
    }

    /// <summary>The shipped key model, or one that a memory was embedded with again.</summary>
    public static IKeyModel KeysOf(MemoryFolder folder, string id) =>
        folder.HasKeys(id) ? OtherKeys.GetOrAdd(id, _ => new KeyNetwork(folder.KeysPath(id))) : Keys;

    /// <summary>The starter games, already embedded.</summary>
    public static byte[] StarterSegment() => File.ReadAllBytes(Require("starter.segment"));

    /// <summary>The lines of the shipped study, with their shapes. Their ids go on from the starter games'.</summary>
    public static byte[] StudySegment() => File.ReadAllBytes(Require("study.segment"));

    /// <summary>Reads a data folder's pinned or newest memory without writing to it. A folder without one has the shipped one.</summary>
    public static MemoryView ReadMemory(string dataFolder)
    {
        var folder = new MemoryFolder(dataFolder);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return folder.Numbers() is [.., var newest] && folder.ReadVersion(folder.Pinned ?? newest) is var version
                    ? new SegmentCache(folder).Open(version, KeysOf(folder, version.KeyModel))
                    : new MemoryView(1, [ShippedMemory.FirstSegment()], Keys);
            }
            catch (InvalidDataException error)
            {
                // A server may have merged the segments between the two reads.
                if (attempt == 3)
                    throw new InputException($"{error.Message} Run 'arena index refresh' to rebuild it.", error);
            }
        }
    }

    /// <exception cref="InputException">A file is missing, or is not the one that the program was built with.</exception>
    public static void CheckAll()
    {
        foreach (string name in Hashes.Keys)
            Require(name);
    }

    private static string Require(string name)
    {
        string path = Path.GetFullPath(Folder + name, AppContext.BaseDirectory);
        if (!File.Exists(path))
            throw new InputException($"'{path}' is missing: build or install the arena again.");
        if (!EngineFingerprint.OfFile(path).Equals(Hashes[name], StringComparison.OrdinalIgnoreCase))
            throw new InputException(
                $"'{path}' is damaged or has been replaced: delete it, and build or install the arena again. "
                    + "A network of your own goes in an engine's 'model' setting."
            );
        return path;
    }
}
