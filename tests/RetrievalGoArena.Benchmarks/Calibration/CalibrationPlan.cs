using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Benchmarks;

/// <summary>Who plays how many games in the calibration. Cheap engines play more.</summary>
internal static class CalibrationPlan
{
    private static readonly EngineSpec GnuGo = new(CalibrationResults.Anchor, EngineKind.Gnugo) { Level = 10 };

    public static IEnumerable<Entrant> For(int size) =>
        size switch
        {
            9 =>
            [
                .. Levels(policy: 160, 100, 100, 60),
                new(GnuGo, 120, 12),
                new(Pachi(1000), 60, 13),
                new(KataGo(1), 60, 15),
                new(KataGo(8), 24, 15),
                new(Former(References.FormerUct, "uct", 1000), 16, 8),
                new(Former(References.FormerBaseline, "baseline", 200), 20, 15),
            ],
            13 => [.. Levels(policy: 100, 60, 40, 30), new(GnuGo, 80, 12), new(Pachi(1000), 40, 12), new(KataGo(1), 40, 14)],
            19 => [.. Levels(policy: 100, 40, 20, 16), new(GnuGo, 50, 11), new(Pachi(1000), 30, 11), new(KataGo(1), 20, 15)],
            _ => throw new ArgumentOutOfRangeException(nameof(size), "The calibrated sizes are 9, 13 and 19."),
        };

    /// <param name="policy">The games of each level that does not search.</param>
    /// <param name="searching">The games of the highest levels, which do.</param>
    private static IEnumerable<Entrant> Levels(int policy, params int[] searching) =>
        Enumerable
            .Repeat(policy, References.Levels - 1 - searching.Length)
            .Concat(searching)
            .Select((games, index) => new Entrant(References.SpecOf(index + 2), games, index + 1));

    private static EngineSpec Pachi(int playouts) => new($"pachi-{playouts}", EngineKind.Pachi) { Visits = playouts };

    private static EngineSpec KataGo(int visits) => new($"katago-{visits}", EngineKind.Katago) { Visits = visits };

    /// <summary>An engine of release 0.1.0, whose program must be on the PATH as arena-0.1.0.</summary>
    private static EngineSpec Former(string name, string kind, int visits) =>
        new(name, EngineKind.Gtp) { Command = ["arena-0.1.0", "gtp", kind, "--visits", $"{visits}"], Analysis = false };

    /// <param name="FirstOpponent">A level.</param>
    public sealed record Entrant(EngineSpec Spec, int Games, int FirstOpponent);
}
