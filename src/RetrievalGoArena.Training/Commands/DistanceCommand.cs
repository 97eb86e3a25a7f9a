using System.Text.Json;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Evaluation;

namespace RetrievalGoArena.Training.Commands;

internal sealed class DistanceCommand : Command
{
    private readonly Argument<string[]> _labels = new("LABELS")
    {
        Description = "Files from 'arena-train label' that the model was not trained on, or folders of them",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _model = Declare.Path("--model", "Use this model instead of the shipped one");
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON" };

    public DistanceCommand()
        : base("distance", "Measure how far a network's policy, value and score lie from its teacher's.")
    {
        Add(_labels);
        this.AddAll(_model, _json);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var spec = new EngineSpec("measured", EngineKind.Baseline) { Model = parsed.GetValue(_model) };

        // A folder without labels stands for itself, so that the error names it.
        var files = parsed.GetRequiredValue(_labels).SelectMany(path => LabelSet.FilesAt(path).DefaultIfEmpty(path));
        var rows = files.Select(path => Measure(spec, path)).ToList();
        if (parsed.GetValue(_json))
        {
            Console.WriteLine(JsonSerializer.Serialize(rows, CommandRunner.Json));
            return;
        }

        Console.WriteLine($"{"size",4} {"positions",10} {"policy, nats",13} {"value RMS",10} {"score, points",14}  file");
        foreach (var row in rows)
        {
            string figures = $"{row.PolicyNats,13:F3} {row.ValueRms,10:F3} {row.ScorePoints,14:F2}";
            Console.WriteLine(PlainText.Line($"{row.Size,4} {row.Positions,10:N0} {figures}  {row.File}"));
        }
    }

    private static TeacherDistance Measure(EngineSpec spec, string path)
    {
        var (format, size) = LabelFile.Describe(path);
        if (format == GameLabels.Format)
            throw new InputException($"'{path}' holds labels of format 1, which lack their positions: make new ones.");
        using var labels = new LabelFile(path, size);
        if (labels.Count == 0)
            throw new InputException($"There are no labels in '{path}': make them with 'arena-train label'.");
        return TeacherDistance.Of(BuiltInEngines.ModelOf(spec, size)!, labels, path);
    }
}
