using System.Text.Json;

namespace RetrievalGoArena.Shared;

/// <summary>A network of a self-play run. The counts are of the whole run up to it.</summary>
/// <param name="Loss">The mean while it was trained. Generation 0, the starting network, has 0.</param>
internal sealed record Generation(int Number, int Games, long Positions, double Seconds, double Loss);

/// <summary>What a self-play run has done. The property names are the keys of its run.json.</summary>
/// <param name="Search">The engine settings that its networks search with, by key.</param>
/// <param name="Rate">The first learning rate, so that a resumed run does not fall back on one that suits random weights.</param>
/// <param name="Reuse">Kept for the same reason.</param>
internal sealed record SelfPlayRun(
    int Format,
    string Method,
    int Size,
    double Komi,
    IReadOnlyDictionary<string, double> Search,
    IReadOnlyList<Generation> Generations,
    double? Rate = null,
    double? Reuse = null
)
{
    public const int CurrentFormat = 1;

    private static readonly JsonSerializerOptions Strict = new(CommandRunner.Json)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static string PathIn(string folder) => Path.Combine(folder, "run.json");

    public static string ModelPath(string folder, int generation) => Path.Combine(folder, "generations", $"{generation:D4}.onnx");

    public static SelfPlayRun Read(string folder)
    {
        string path = PathIn(folder);
        if (!File.Exists(path))
            throw new InputException($"'{folder}' has no run.json: give a folder that 'arena-train selfplay --out' wrote.");
        try
        {
            var root = JsonElement.Parse(File.ReadAllText(path));
            if (root.GetProperty("format").GetInt32() > CurrentFormat)
                throw new InputException($"'{path}' comes from a newer release: update the arena.");
            var run = root.Deserialize<SelfPlayRun>(Strict)!;
            bool isInOrder = run.Generations.Index().All(entry => entry.Item?.Number == entry.Index);
            return isInOrder && run is { Rate: null or (> 0 and <= 1), Reuse: null or > 0 } ? run : throw new JsonException();
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                $"'{path}' is damaged: restore it, or start another run with --from its checkpoint.bin.",
                error
            );
        }
    }

    public void Write(string folder) => DurableFile.Write(PathIn(folder), $"{JsonSerializer.Serialize(this, Strict)}\n");
}
