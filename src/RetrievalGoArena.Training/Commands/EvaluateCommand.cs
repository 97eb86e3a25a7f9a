using System.Text.Json;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Shared;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Evaluation;

namespace RetrievalGoArena.Training.Commands;

internal sealed class EvaluateCommand : Command
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
    };

    private readonly Argument<string> _games = new("FILE") { Description = "SGF games that were neither trained on nor indexed" };
    private readonly Option<string> _agent = new Option<string>("--agent")
    {
        Description = "Whose prior to measure",
        DefaultValueFactory = _ => "baseline",
    }.AcceptOnlyFromAmong("baseline", "retrieval");
    private readonly Option<string> _model = new("--model")
    {
        Description = "A model other than the shipped one",
        HelpName = "FILE",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON" };

    public EvaluateCommand()
        : base("evaluate", "Measure move prediction and value error, using the data folder's memory.")
    {
        Add(_games);
        foreach (var option in new Option[] { _agent, _model, _json })
            Add(option);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var spec = new EngineSpec("evaluated", Enum.Parse<EngineKind>(parsed.GetRequiredValue(_agent), ignoreCase: true))
        {
            Model = parsed.GetValue(_model),
        };
        var model = BuiltInEngines.ModelOf(spec)!;
        BuiltInEngines.Inspect(spec, model.BoardSize, frozenMemory: 0);
        var memory =
            model.BoardSize == ShippedFiles.BoardSize
                ? ShippedFiles.ReadMemory(parsed.GetRequiredValue(CommandRunner.Data))
                : null;
        var games = TrainingSet.Read([parsed.GetRequiredValue(_games)], model.BoardSize, Console.Error).ToList();
        var all = games
            .AsParallel()
            .AsOrdered()
            .SelectMany((game, index) => Prediction.For(game, model, memory, spec.Kind == EngineKind.Retrieval, index))
            .ToList();
        if (all.Count == 0)
            throw new InputException(
                $"The file holds no move on a {model.BoardSize}x{model.BoardSize} board: give games of that size."
            );

        int third = model.BoardSize * model.BoardSize / 4;
        var total = Accuracy.Of(all);
        var parts = new Dictionary<string, Accuracy>
        {
            ["opening"] = Accuracy.Of(all.Where(one => one.MoveIndex < third)),
            ["middle_game"] = Accuracy.Of(all.Where(one => one.MoveIndex >= third && one.MoveIndex < 2 * third)),
            ["endgame"] = Accuracy.Of(all.Where(one => one.MoveIndex >= 2 * third)),
            ["exact_match"] = Accuracy.Of(all.Where(one => one.HasExactMatch)),
            ["no_exact_match"] = Accuracy.Of(all.Where(one => !one.HasExactMatch)),
        };
        if (parsed.GetValue(_json))
        {
            Console.WriteLine(
                JsonSerializer.Serialize(
                    new
                    {
                        total.Top1,
                        total.ValueMse,
                        total.Positions,
                        MemoryVersion = memory?.Version,
                        Parts = parts,
                    },
                    Json
                )
            );
            return;
        }

        Console.WriteLine($"{"",-15} {"positions",10} {"top-1",7} {"value MSE",10}");
        foreach (var (name, part) in parts.Prepend(new("all", total)))
            Console.WriteLine(
                $"{name.Replace('_', ' '),-15} {part.Positions,10:N0} {part.Top1,7:0.0%} {part.ValueMse,10:F3}"
            );
    }
}
