using System.Security.Cryptography;
using System.Text;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Engines.Wrappers;

internal sealed class KataGo : GtpProgram
{
    private const int DefaultVisits = 200;

    private readonly string _model;
    private readonly string _modelHash;

    public KataGo(EngineSpec spec, string scratch)
        : base(spec, scratch, "katago", "install KataGo and put it on the PATH")
    {
        string model = spec.Model
            ?? Environment.GetEnvironmentVariable("KATAGO_MODEL")
            ?? throw new InputException("KataGo needs a network: give its .bin.gz file in 'model', or set KATAGO_MODEL.");
        _model = Path.GetFullPath(Path.Combine(spec.Directory ?? "", model));
        if (!File.Exists(_model))
            throw new InputException($"the model '{_model}' does not exist: correct 'model'.");
        _modelHash = EngineFingerprint.OfFile(_model);
    }

    public override IReadOnlyList<string> CommandLine(GameSetup setup)
    {
        string configuration = Configuration(setup);
        string path = Path.GetFullPath(
            Path.Combine(
                Scratch,
                $"katago-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(configuration)))[..12]}.cfg"
            )
        );
        if (!File.Exists(path))
            DurableFile.Write(path, configuration);
        return [Program, "gtp", "-model", _model, "-config", path, .. Arguments];
    }

    /// <summary>Otherwise it would keep evaluations from the last game.</summary>
    public override IEnumerable<string> BeforeGame(GameSetup setup) => ["clear_cache"];

    internal override EngineFingerprint Fingerprint(EngineFiles files)
    {
        var command = base.Fingerprint(files);
        var former = EngineFingerprint.Of(Spec, command.FormerHash!, _modelHash);

        // As a bare network its process is not watched for logs, so a folder that it writes to must not count.
        return Spec.SearchesHere() ? former : EngineFingerprint.Of(Spec, command.Hash, _modelHash) with { FormerHash = former.Hash };
    }

    /// <summary>The rules go in one by one, because none of KataGo's named rule sets is the referee's.</summary>
    private string Configuration(GameSetup setup)
    {
        (string Key, object? Value)[] settings =
        [
            ("koRule", setup.Start.Rules.Ko.ToString().ToUpperInvariant()),
            ("scoringRule", setup.Scoring == ScoringRule.Territory ? "TERRITORY" : "AREA"),
            ("taxRule", setup.Scoring == ScoringRule.Territory ? "SEKI" : "NONE"),
            ("multiStoneSuicideLegal", setup.Start.Rules.Suicide),
            ("hasButton", false),
            ("whiteHandicapBonus", 0),
            ("friendlyPassOk", !setup.Scoring.ExpectsCaptures()),
            ("maxVisits", Spec.Visits ?? (Spec.IsTimed(setup.Clock) ? null : DefaultVisits)),
            ("maxTime", Spec.Seconds),
            ("numSearchThreads", Spec.Threads ?? 1),
            ("numEigenThreadsPerModel", Spec.Threads ?? 1),
            ("searchFactorAfterOnePass", 1),
            ("searchFactorAfterTwoPass", 1),
            ("searchFactorWhenWinning", 1),
            ("searchFactorWhenWinningThreshold", 1),
            ("ponderingEnabled", false),
            ("lagBuffer", setup.Clock is null ? null : 0.1),
            ("allowResignation", Spec.Resign),
            ("resignThreshold", -0.95),
            ("resignConsecTurns", 3),
            ("reportAnalysisWinratesAs", "SIDETOMOVE"),
            ("nnCacheSizePowerOfTwo", 17),
            ("logAllGTPCommunication", false),
            ("logSearchInfo", false),
            ("logToStderr", false),
        ];
        return string.Concat(
            settings
                .Where(setting => setting.Value is not null)
                .Select(setting =>
                    $"{setting.Key} = {(setting.Value is bool flag ? (flag ? "true" : "false") : setting.Value)}\n"
                )
        );
    }
}
