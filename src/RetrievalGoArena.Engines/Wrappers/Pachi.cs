using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;

namespace RetrievalGoArena.Engines.Wrappers;

internal sealed class Pachi(EngineSpec spec)
    : GtpProgram(
        spec,
        "pachi",
        "build it from pasky/pachi (Debian's package of that name is another game) and put it on the PATH"
    )
{
    private const int DefaultPlayouts = 10_000;

    /// <summary>Given a handicap, Pachi adds a point a stone to the komi. The referee does not.</summary>
    public override bool TakesHandicap => false;

    public override int AnalysisInterval => 10;

    public override IReadOnlyList<string> CommandLine(GameSetup setup)
    {
        // A fixed budget makes it ignore the clock, so on a clock it gets none unless one was asked for.
        string? budget =
            Spec.Seconds is { } seconds ? $"{seconds}"
            : (Spec.Visits ?? (setup.Clock is null ? DefaultPlayouts : null)) is { } playouts ? $"={playouts}"
            : null;
        string rules =
            setup.Scoring == ScoringRule.Territory ? "japanese"
            : setup.Start.Rules.Suicide ? "new_zealand"
            : "chinese";
        string options =
            $"threads={Spec.Threads ?? 1},pondering=0"
            + (setup.Scoring == ScoringRule.Area ? ",pass_all_alive" : "")
            + (Spec.Resign ? "" : ",resign_threshold=0");

        // It looks for its pattern files beside the path that it was started by, so a link to it would lose them.
        string program = File.ResolveLinkTarget(Program, returnFinalTarget: true)?.FullName ?? Program;
        return
        [
            program,
            "-d",
            "0",
            "-r",
            rules,
            .. budget is null ? Array.Empty<string>() : ["-t", budget],
            .. Arguments,
            options,
        ];
    }
}
