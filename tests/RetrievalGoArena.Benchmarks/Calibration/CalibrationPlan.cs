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
                .. Levels(policy: 160, 100, 40, 16),
                new(GnuGo, 40, 11),
                new(Pachi(1000), 24, 11),
                new(KataGo(1), 60, 13),
                new(KataGo(8), 24, 15),
                new(Former(References.FormerUct, "uct", 1000), 16, 8),
                new(Former(References.FormerBaseline, "baseline", 200), 20, 15),
            ],
            13 => [.. Levels(policy: 50, 30, 12, 4), new(GnuGo, 10, 11), new(Pachi(500), 4, 9), new(KataGo(1), 24, 14)],
            19 => [.. Levels(policy: 20, 12, 6, 2), new(GnuGo, 6, 11), new(Pachi(500), 2, 9), new(KataGo(1), 12, 14)],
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
