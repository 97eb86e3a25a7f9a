using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Versions;

namespace RetrievalGoArena.Agent.Shipped;

/// <summary>The models and starter games that lie beside the program.</summary>
public static class ShippedFiles
{
    public const int BoardSize = 9;

    private static readonly Lazy<IKeyModel> LoadedKeys = new(
        () => new KeyNetwork(KeyModel),
        LazyThreadSafetyMode.PublicationOnly
    );
    private static readonly Lazy<GameRecord[]> LoadedGames = new(() =>
        [.. SgfFiles.Read(Require("starter.sgf.gz")).Select(entry => entry.GameOrThrow())]
    );

    /// <summary>The playing network that suits the device.</summary>
    public static string Model => Require(Device.IsCuda ? "model.onnx" : "model.int8.onnx");

    public static string KeyModel => Require("keys.onnx");

    public static string KeyModelId => EngineFingerprint.OfFile(KeyModel);

    public static IKeyModel Keys => LoadedKeys.Value;

    /// <summary>The game with id -1 is the first, -2 the second, and so on.</summary>
    public static IReadOnlyList<GameRecord> StarterGames => LoadedGames.Value;

    /// <summary>The starter games, already embedded.</summary>
    public static byte[] StarterSegment() => File.ReadAllBytes(Require("starter.segment"));

    /// <summary>Reads a data folder's newest memory without writing to it. A folder without one has the starter games.</summary>
    public static MemoryView ReadMemory(string dataFolder)
    {
        var folder = new MemoryFolder(dataFolder);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return folder.Numbers() is [.., var newest]
                    ? new SegmentCache(folder.ReadSegment).Open(folder.ReadVersion(newest), Keys)
                    : new MemoryView(1, [SegmentFile.Read(StarterSegment())], Keys);
            }
            catch (InvalidDataException error)
            {
                // A server may have merged the segments between the two reads.
                if (attempt == 3)
                    throw new InputException($"{error.Message} Run 'arena index refresh' to rebuild it.", error);
            }
        }
    }

    private static string Require(string name) =>
        Path.Combine(AppContext.BaseDirectory, "models", name) is var path && File.Exists(path)
            ? path
            : throw new InputException($"'{path}' is missing: build or install the arena again.");
}
