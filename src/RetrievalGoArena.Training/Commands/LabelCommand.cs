using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Training.Data;

namespace RetrievalGoArena.Training.Commands;

internal sealed class LabelCommand : Command
{
    private readonly Argument<string[]> _games = Common.Games();
    private readonly Option<string> _out = Declare.Path("--out", "The file of labels", required: true);
    private readonly Option<string> _program = Declare.Path("--katago", "The program, if it is not on the PATH");
    private readonly Option<string> _teacher = Declare.Path("--katago-model", "Its network, if KATAGO_MODEL does not name it");
    private readonly Option<string> _student = Declare.Path(
        "--model",
        "The model whose moves lead off the games, if not the shipped one"
    );
    private readonly Option<long> _count = Declare.Number("--count", "Positions to label in all", 500_000L, 1, 1e8);
    private readonly Option<double> _minRating = Common.MinRating();
    private readonly Option<int> _threads = Common.Threads();

    public LabelCommand()
        : base("label", "Have KataGo's network label positions for training. Run it again to resume.")
    {
        Add(_games);
        this.AddAll(_out, _program, _teacher, _student, _count, _minRating, _threads);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var teacher = new EngineSpec("teacher", EngineKind.Katago)
        {
            Command = parsed.GetValue(_program) is { } program ? [program] : [],
            Model = parsed.GetValue(_teacher),
        };
        var student = BuiltInEngines.ModelOf(
            new EngineSpec("student", EngineKind.Baseline) { Model = parsed.GetValue(_student) }
        )!;
        var set = new TrainingSet(
            TrainingSet.Read(parsed.GetRequiredValue(_games), student.BoardSize, Console.Error),
            parsed.GetValue(_minRating)
        );
        var scratch = Directory.CreateTempSubdirectory("arena-train-");
        try
        {
            using var labeller = new Labeller(set, teacher, student, scratch.FullName);
            Labeller
                .FileAt(parsed.GetRequiredValue(_out), student.BoardSize)
                .Extend(
                    parsed.GetValue(_count),
                    parsed.GetValue(_threads),
                    (number, writer) => labeller.Make(number, stop).Write(writer),
                    Console.Error,
                    stop
                );
        }
        catch (EngineFaultException fault)
        {
            throw new InputException(
                $"KataGo {fault.Message}. Check --katago and --katago-model, and run the command again to go on.",
                fault
            );
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
