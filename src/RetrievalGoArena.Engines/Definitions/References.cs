using System.Globalization;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Engines.Definitions;

/// <summary>One level of the reference engines, with its fixed rating on one board size.</summary>
/// <param name="Margin">Half the width of the calibration's 95% interval, against GNU Go.</param>
public sealed record Reference(int Level, double Elo, double Margin)
{
    public string Name => References.NameOf(Level);

    public EngineSpec Spec => References.SpecOf(Level);
}

/// <summary>The fixed rating scale, on which GNU Go at level 10 is 1800. <c>references.csv</c> holds its calibration.</summary>
public static class References
{
    public const double GnuGoElo = 1800;
    public const int Levels = 16;
    public const int UsualLevel = 11;
    public const int SmallestSize = 7;

    /// <summary>The fixed engines of release 0.1.0's house ladder, through which its stored games reach the scale.</summary>
    public const string FormerUct = "uct-0.1.0";
    public const string FormerBaseline = "baseline-0.1.0";

    private static readonly Dictionary<(int Size, string Name), (double Elo, double Margin)> Table = Read();

    private static readonly Dictionary<string, int> LevelsBySettings = Enumerable
        .Range(1, Levels)
        .ToDictionary(level => EngineFingerprint.Of(SpecOf(level)).Settings);

    /// <summary>That release's baseline had one model for the CPU and one for CUDA.</summary>
    private static readonly Dictionary<string, string> FormerByHash = new()
    {
        [FormerHash(EngineKind.Uct, 1000, "")] = FormerUct,
        [FormerHash(EngineKind.Baseline, 200, "9c762a3a16107235742dce686472a32cec1c0eafa63afced7d2988dbec5c8655")] = FormerBaseline,
        [FormerHash(EngineKind.Baseline, 200, "78d7e67f0104c01452398c669a88fd9a10211ca30778df4b9aecb0caf5f6c366")] = FormerBaseline,
    };

    /// <summary>The ratings on the other sizes are interpolated between these.</summary>
    public static IReadOnlyList<int> CalibratedSizes { get; } = [.. Table.Keys.Select(key => key.Size).Distinct().Order()];

    public static IEnumerable<string> Names => Enumerable.Range(1, Levels).Select(NameOf);

    public static string NameOf(int level) => $"reference-{level}";

    public static EngineSpec SpecOf(int level) => new(NameOf(level), EngineKind.Reference) { Level = level };

    /// <summary>Every level, from the first. There is none on a board that the references do not play.</summary>
    public static IReadOnlyList<Reference> On(int size) =>
        size < SmallestSize || size > Grid.MaxSize ? [] : [.. Enumerable.Range(1, Levels).Select(level => At(level, size))];

    /// <summary>The fixed rating of what played, or null if it is no reference on this size.</summary>
    public static double? EloOf(EngineFingerprint played, int size)
    {
        if (LevelsBySettings.TryGetValue(played.Settings, out int level))
            return On(size).ElementAtOrDefault(level - 1)?.Elo;
        return FormerByHash.TryGetValue(played.Hash, out string? name) && Table.TryGetValue((size, name), out var row) ? row.Elo : null;
    }

    private static Reference At(int level, int size)
    {
        int below = CalibratedSizes.LastOrDefault(known => known <= size, CalibratedSizes[0]);
        int above = CalibratedSizes.FirstOrDefault(known => known >= size, below);
        double share = above == below ? 0 : (double)(size - below) / (above - below);
        var (first, second) = (Table[(below, NameOf(level))], Table[(above, NameOf(level))]);
        return new Reference(level, Math.Round(double.Lerp(first.Elo, second.Elo, share)), Math.Max(first.Margin, second.Margin));
    }

    private static string FormerHash(EngineKind kind, int visits, string model) =>
        EngineFingerprint.Of(new EngineSpec("", kind) { Visits = visits }, "0.1.0", model).Hash;

    private static Dictionary<(int, string), (double, double)> Read()
    {
        static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
        using var reader = new StreamReader(typeof(References).Assembly.GetManifestResourceStream("references.csv")!);
        var rows = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(','));
        return rows.ToDictionary(row => (Number(row[0]), row[1]), row => ((double)Number(row[2]), (double)Number(row[3])));
    }
}
