using System.Text.Json;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Evaluation;
using RetrievalGoArena.Training.Recall;

namespace RetrievalGoArena.Training.Commands;

internal sealed class EvaluateCommand : Command
{
    private readonly Argument<string> _games = new("FILE") { Description = "SGF games that were neither trained on nor indexed" };
    private readonly Option<string> _agent = new Option<string>("--agent")
    {
        Description = "The agent whose network is measured",
        DefaultValueFactory = _ => "baseline",
    }.AcceptOnlyFromAmong("baseline", "retrieval");
    private readonly Option<string> _model = Declare.Path("--model", "Use this model instead of the shipped one");
    private readonly Option<int?> _neighbours = Declare.Number<int?>(
        "--neighbours",
        "How many neighbours to use [default: as many as the model was trained with]",
        null,
        0,
        100
    );
    private readonly Option<double> _share = Declare.Number("--share", "The share of the memory's games to use. Below 1, shapes are left out", 1.0, 0, 1);
    private readonly Option<bool> _random = new("--random-neighbours")
    {
        Description = "Use random positions as neighbours instead of the nearest ones",
    };
    private readonly Option<string> _compare = Declare.Path(
        "--compare",
        "Also try other numbers of neighbours and shares of the memory, and plot them in this SVG file"
    );
    private readonly Option<string> _growth = Declare.Path(
        "--growth",
        "Also measure the shapes of every kept version of the memory, and plot their gain in this SVG file"
    );
    private readonly Option<int> _moves = Declare.Number("--moves", "Use only the first moves of each game, up to this many", 20_000, 1, 20_000);
    private readonly Option<int?> _size = Common.ModelSize();
    private readonly Option<int> _every = Declare.Number("--every", "Use one game in this many", 1, 1, int.MaxValue);
    private readonly Option<int> _threads = Common.Threads();
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON" };

    public EvaluateCommand()
        : base("evaluate", "Measure move prediction and value error, using the data folder's memory.")
    {
        Add(_games);
        this.AddAll(_agent, _model, _size, _neighbours, _share, _random, _compare, _growth, _moves, _every, _threads, _json);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var spec = new EngineSpec("evaluated", Enum.Parse<EngineKind>(parsed.GetRequiredValue(_agent), ignoreCase: true))
        {
            Model = parsed.GetValue(_model),
        };
        var model = BuiltInEngines.ModelOf(spec, parsed.GetValue(_size) ?? BuiltInEngines.ModelOf(spec)!.BoardSize)!;
        int neighbours = parsed.GetValue(_neighbours) ?? (spec.HasMemory() ? model.Neighbours : 0);
        if (
            (neighbours > 0 || parsed.GetValue(_random) || parsed.GetValue(_compare) is not null)
            && !(spec.HasMemory() && model.Neighbours > 0)
        )
            throw new InputException(
                "Only the retrieval agent reads neighbours: add --agent retrieval, with a model that was trained with --neighbours."
            );
        var memory = ShippedFiles.ReadMemory(parsed.GetRequiredValue(CommandRunner.Data)).OfSize(model.BoardSize).Share(parsed.GetValue(_share));
        string networkId = ShippedMemory.NetworkId(model.Hash);
        var shapes = spec.HasMemory() && parsed.GetValue(_share) == 1 ? memory.ShapesFor(networkId) : null;
        var games = TrainingSet
            .Read([parsed.GetRequiredValue(_games)], model.BoardSize, Console.Error)
            .Where((_, index) => index % parsed.GetValue(_every) == 0)
            .Select(game => game with { Moves = [.. game.Moves.Take(parsed.GetValue(_moves))] })
            .ToList();
        List<Prediction> Predict(Predictor predictor) =>
            [
                .. games
                    .AsParallel()
                    .AsOrdered()
                    .WithDegreeOfParallelism(Math.Min(512, parsed.GetValue(_threads)))
                    .SelectMany(predictor.Predict),
            ];
        var all = Predict(new Predictor(model, memory, neighbours, parsed.GetValue(_random)) { Shapes = shapes });
        if (all.Count == 0)
            throw new InputException(
                $"The file holds no move on a {model.BoardSize}x{model.BoardSize} board: give games of that size, or their --size."
            );

        var total = Accuracy.Of(all);
        var parts = new Dictionary<string, Accuracy>
        {
            ["opening"] = Accuracy.Of(all.Where(one => one.Phase == 0)),
            ["middle_game"] = Accuracy.Of(all.Where(one => one.Phase == 1)),
            ["endgame"] = Accuracy.Of(all.Where(one => one.Phase == 2)),
            ["exact_match"] = Accuracy.Of(all.Where(one => one.HasExactMatch)),
            ["no_exact_match"] = Accuracy.Of(all.Where(one => !one.HasExactMatch)),
        };
        if (parsed.GetValue(_compare) is { } plot)
        {
            var comparisons = new Comparisons(model, memory, predictor => Accuracy.Of(Predict(predictor)));
            parts = parts.Concat(comparisons.Parts()).ToDictionary();
            DurableFile.Write(plot, comparisons.Draw());
        }

        List<ShapeGain> growth = [];
        if (parsed.GetValue(_growth) is { } curve)
        {
            int threads = Math.Min(512, parsed.GetValue(_threads));
            growth = ShapeGrowth.Measure(parsed.GetRequiredValue(CommandRunner.Data), new PolicyNetwork(model, networkId), games, threads);
            DurableFile.Write(curve, ShapeGrowth.Draw(growth));
        }

        if (parsed.GetValue(_json))
        {
            Console.WriteLine(
                JsonSerializer.Serialize(
                    new
                    {
                        total.Top1,
                        total.ValueMse,
                        total.Positions,
                        MemoryVersion = memory.Version,
                        Parts = parts,
                        Growth = growth,
                    },
                    CommandRunner.Json
                )
            );
            return;
        }

        Console.WriteLine($"{"",-18} {"positions",10} {"top-1",7} {"value MSE",10}");
        foreach (var (name, part) in parts.Prepend(new("all", total)))
            Console.WriteLine(
                $"{name.Replace('_', ' '),-18} {part.Positions,10:N0} {part.Top1,7:0.0%} {part.ValueMse,10:F3}"
            );
        foreach (var (_, count, gain, low, high) in growth)
            Console.WriteLine($"The shapes of {count:N0} games add {gain:F1} points of top-1 ({low:F1} to {high:F1}).");
    }
}
