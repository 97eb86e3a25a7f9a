using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Processes;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Engines.Wrappers;

/// <summary>How to run a GTP program. A subclass for a known one adds its options and sets its rules to the referee's.</summary>
public class GtpProgram
{
    /// <param name="usualName">The program to look for where the spec has no command.</param>
    protected GtpProgram(EngineSpec spec, string? usualName = null, string? howToInstall = null)
    {
        Spec = spec;
        if (spec.Directory is { } folder && !System.IO.Directory.Exists(folder))
            throw new InputException($"the folder '{folder}' does not exist: correct 'directory'.");
        string name =
            spec.Command.Count > 0
                ? spec.Command[0]
                : usualName ?? throw new InputException("a gtp engine needs a command, such as [\"python3\", \"bot.py\"].");
        Program = Programs.Require(
            name,
            spec.Directory,
            spec.Command.Count > 0 ? null : $"{howToInstall}, or give its path in 'command'"
        );
    }

    public string Program { get; }

    public string? Directory => Spec.Directory;

    public IReadOnlyList<string> Startup => Spec.Startup;

    /// <summary>Whether handicap stones go in as such. Otherwise they are played as moves.</summary>
    public virtual bool TakesHandicap => true;

    /// <summary>Hundredths of a second between the reports of lz-genmove_analyze.</summary>
    public virtual int AnalysisInterval => 50;

    protected EngineSpec Spec { get; }

    /// <summary>The arguments that the user gave.</summary>
    protected IEnumerable<string> Arguments => Spec.Command.Skip(1);

    /// <summary>Finds the program and its files, or says what is missing.</summary>
    /// <param name="scratch">A folder for configuration files.</param>
    public static GtpProgram For(EngineSpec spec, string scratch) =>
        spec.Kind switch
        {
            EngineKind.Gnugo => new GnuGo(spec),
            EngineKind.Pachi => new Pachi(spec),
            EngineKind.Katago or EngineKind.KatagoRetrieval => new KataGo(spec, scratch),
            _ => new GtpProgram(spec),
        };

    public virtual EngineFingerprint Fingerprint() =>
        EngineFingerprint.Of(Spec, EngineFingerprint.OfCommand([Program, .. Arguments], Directory));

    /// <summary>The program is started again if this differs from the last game's.</summary>
    public virtual IReadOnlyList<string> CommandLine(GameSetup setup) => [Program, .. Arguments];

    public virtual IEnumerable<string> BeforeGame(GameSetup setup) => [];
}
