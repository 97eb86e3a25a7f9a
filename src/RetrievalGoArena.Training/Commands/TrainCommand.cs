using System.Diagnostics;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Export;
using RetrievalGoArena.Training.Learning;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;
using RetrievalGoArena.Training.Recall;

namespace RetrievalGoArena.Training.Commands;

internal sealed class TrainCommand : Command
{
    private const int ValidationSamples = 4096;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromMinutes(2);
    private static readonly RecallPlan Usual = new(Neighbours: 0);

    private readonly Argument<string[]> _games = Common.Games("The SGF files or folders to train on. They are optional with --labels");
    private readonly Option<string> _out = Declare.Path(
        "--out",
        "The folder for the run's checkpoint and models",
        "DIR",
        required: true
    );
    private readonly Option<string> _validation = Declare.Path(
        "--validation",
        "Report the accuracy on these games, without neighbours",
        "PATH"
    );
    private readonly Option<string> _from = Declare.Path("--from", "A float model or a checkpoint that a new run starts from");
    private readonly Option<bool> _grow = new("--grow") { Description = "Let the run have more blocks and channels than --from" };
    private readonly Option<bool> _freeze = new("--freeze") { Description = "Train only the tower and the transitions of --from" };
    private readonly Option<string[]> _labels = new("--labels")
    {
        Description = "A file or folder of labels from 'arena-train label'. Beside games of their size they make half of the samples",
        HelpName = "PATH",
    };
    private readonly Option<string[]> _heldOut = new("--held-out")
    {
        Description = "A file or folder of other labels, to report the distance from the teacher on",
        HelpName = "PATH",
    };
    private readonly Option<string> _lookups = Declare.Path(
        "--lookups",
        "Keep the neighbour lookups in this file, so that several runs can share them"
    );
    private readonly ArchitectureOptions _network = new();
    private readonly Option<int> _neighbours = Declare.Number(
        "--neighbours",
        "How many neighbours each position gets from the data folder's memory",
        0,
        0,
        100
    );
    private readonly Option<double> _dropout = Declare.Number(
        "--dropout",
        "The share of the neighbours that are dropped",
        Usual.Dropout,
        0,
        1
    );
    private readonly Option<double> _randomisation = Declare.Number(
        "--randomisation",
        "The share of the neighbours that are replaced with random positions",
        Usual.Randomisation,
        0,
        1
    );
    private readonly Option<double> _regularisation = Declare.Number(
        "--regularisation",
        "The weight of the loss that pulls the tower's output and the trunk's prediction of it together",
        0.1,
        0,
        1000
    );
    private readonly Option<int> _unroll = Declare.Number("--unroll", "How many learned transitions to train after a position", 5, 0, 50);
    private readonly Option<long> _samples =
        Declare.Number("--samples", "How many positions to train on in all. A label on a board larger than 9x9 counts as several", 10_000_000L, 1, 1e12);
    private readonly Option<int> _batch = Declare.Number("--batch", "How many positions each step trains on", 256, 1, 65536);
    private readonly Option<double> _rate = Declare.Number("--rate", "The highest learning rate", 0.005, 1e-6, 1);
    private readonly Option<double> _cooling = Declare.Number(
        "--cooling",
        "The share of the run over which the learning rate falls",
        0.4,
        0,
        1
    );
    private readonly Option<double> _minRating = Common.MinRating();
    private readonly Option<long> _seed = Declare.Number(
        "--seed",
        "The random seed. It fixes the first weights and the order of the positions",
        1L,
        0,
        long.MaxValue
    );
    private readonly Option<int> _threads = Common.Threads();

    public TrainCommand()
        : base("train", "Train a network on SGF games and labels. Run it again to resume.")
    {
        Add(_games);
        this.AddAll([
            _out,
            _validation,
            _from,
            _grow,
            _freeze,
            _labels,
            _heldOut,
            .. _network.All,
            _neighbours,
            _lookups,
            _dropout,
            _randomisation,
            _regularisation,
        ]);
        this.AddAll(_unroll, _samples, _batch, _rate, _cooling, _minRating, _seed, _threads);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var log = Console.Error;
        string InRun(string name) => Path.Combine(parsed.GetRequiredValue(_out), name);
        var plan = new TrainingPlan(
            parsed.GetValue(_samples),
            parsed.GetValue(_batch),
            RateSchedules.Trapezoid(
                parsed.GetValue(_rate),
                parsed.GetValue(_samples),
                parsed.GetValue(_batch),
                parsed.GetValue(_cooling)
            ),
            parsed.GetValue(_seed),
            parsed.GetValue(_threads),
            TorchRuntime.HasBfloat16
        )
        {
            Objective = new(parsed.GetValue(_regularisation)),
            IsTrunkFrozen = parsed.GetValue(_freeze),
        };
        if (File.Exists(SelfPlayRun.PathIn(parsed.GetRequiredValue(_out))))
            throw new InputException(
                $"'{parsed.GetValue(_out)}' holds a self-play run: give another --out, and its checkpoint.bin as --from."
            );
        TorchRuntime.Start(threads: 1);
        using var labels = new LabelSet(parsed.GetValue(_labels) ?? []);
        using var heldOut = new LabelSet(parsed.GetValue(_heldOut) ?? []);
        string[] games = parsed.GetValue(_games) ?? [];
        if (games.Length == 0 && labels.Count == 0)
            throw new InputException("There is nothing to learn from: give SGF files, or --labels.");
        using var state = OpenState(parsed, InRun("checkpoint.bin"), hasLabels: labels.Count > 0);
        int size = state.Weights.Architecture.Size;

        // The tower and the transitions serve one board size. Labels of the others then only set the int8 ranges.
        using var ownSizeLabels = plan.IsTrunkFrozen ? new LabelSet(parsed.GetValue(_labels) ?? [], size) : null;
        var set = new TrainingSet(TrainingSet.Read(games, size, log), parsed.GetValue(_minRating), ownSizeLabels ?? labels);
        var exported = plan.IsTrunkFrozen && labels.CountOf(size) > 0 ? new TrainingSet([], 0, labels) : set;
        var validation = parsed.GetValue(_validation) is { } path
            ? new TrainingSet(TrainingSet.Read([path], size, log), set.LeastRating)
            : null;
        log.WriteLine(
            $"{set.Positions:N0} positions from {set.Games.Count:N0} games, and {set.Labels:N0} labels. Starting at sample {state.Samples:N0} of {plan.Samples:N0}."
        );
        var recall = OpenRecall(parsed, set, size);
        recall?.LookUp(
            parsed.GetValue(_lookups) ?? InRun("lookups.bin"),
            plan.Samples + Trainer.MostOverrun(plan),
            plan.Threads,
            log,
            stop
        );

        var trainer = new Trainer(state, new GameSamples(set, parsed.GetValue(_unroll), recall), plan);
        bool hasTransitions = parsed.GetValue(_unroll) > 0 && set.Games.Count > 0;
        ModelExporter ExporterWith(int neighbours) =>
            new(state.Average, new GameSamples(exported), neighbours, hasTransitions) { Sizes = exported.Sizes };
        var exporter = ExporterWith(parsed.GetValue(_neighbours));
        do
        {
            stop.ThrowIfCancellationRequested();
            var (clock, before) = (Stopwatch.StartNew(), state.Samples);
            if (!trainer.IsDone)
            {
                var figures = trainer.Train(SaveInterval, stop);
                state.Save(InRun("checkpoint.bin"));
                log.WriteLine(
                    $"{state.Samples:N0} samples, {(state.Samples - before) / clock.Elapsed.TotalSeconds:N0} a second, {state.ProcessorSeconds / 3600:F2} core-hours: {figures}"
                        + (validation is null ? "" : $"; validation {trainer.Validate(validation, ValidationSamples)}")
                );
                ReportDistance(trainer, heldOut, log);
            }

            exporter.WritePlayer(InRun("model.onnx"), int8: false);
        } while (!trainer.IsDone);

        exporter.WritePlayer(InRun("model.int8.onnx"), int8: true);
        List<string> written = ["model.onnx"];
        if (recall is null && set.Games.Count > 0)
        {
            exporter.WriteKeys(InRun("keys.onnx"));
            written.Add("keys.onnx");
        }

        // A frozen trunk without its tower is the exact control for the model with one.
        if (recall is not null && plan.IsTrunkFrozen)
        {
            ExporterWith(neighbours: 0).WritePlayer(InRun("control.onnx"), int8: false);
            ExporterWith(neighbours: 0).WritePlayer(InRun("control.int8.onnx"), int8: true);
            written.AddRange(["control.onnx", "control.int8.onnx"]);
        }

        Console.WriteLine($"Wrote {string.Join(", ", written)} and model.int8.onnx to {parsed.GetValue(_out)}.");
    }

    private static void ReportDistance(Trainer trainer, LabelSet heldOut, TextWriter log)
    {
        foreach (int size in heldOut.Sizes)
        {
            int count = Math.Min(heldOut.CountOf(size), ValidationSamples * 81 / (size * size));
            log.WriteLine($"  held out, {size}x{size}: {trainer.Validate(new TrainingSet([], 0, heldOut), count, size)}");
        }
    }

    private TrainingState OpenState(ParseResult parsed, string checkpoint, bool hasLabels)
    {
        Architecture WantedBeside(Architecture? trained)
        {
            bool keepsSizes = parsed.GetValue(_from) is not null && !parsed.GetValue(_grow);
            return _network.Read(parsed, keepsSizes ? trained : null);
        }

        if (File.Exists(checkpoint))
        {
            var resumed = TrainingState.Load(checkpoint);
            _network.RequireSame(WantedBeside(resumed.Weights.Architecture), resumed.Weights.Architecture, checkpoint);
            return resumed;
        }

        var start = parsed.GetValue(_from) is { } path ? new StoredWeights(path) { MayGrow = parsed.GetValue(_grow) } : null;
        if (start is null && (parsed.GetValue(_grow) || parsed.GetValue(_freeze)))
            throw new InputException("--grow and --freeze need a trained network: give it in --from.");

        // Weights suit any board, so the board size does not come from them.
        var network = WantedBeside(start is null ? null : start.Architecture with { Size = ShippedFiles.BoardSize });
        network = network with
        {
            Planes = hasLabels ? Features.AllPlanes : start?.Architecture.Planes ?? Features.Planes,
            PredictsError = hasLabels,
        };
        var state = new TrainingState(network, parsed.GetValue(_seed));
        start?.CopyTo(state.Weights, state.Average);
        return state;
    }

    private TrainingRecall? OpenRecall(ParseResult parsed, TrainingSet set, int size)
    {
        var plan = new RecallPlan(parsed.GetValue(_neighbours), parsed.GetValue(_dropout), parsed.GetValue(_randomisation));
        if (plan.Neighbours == 0)
            return null;
        if (size != ShippedFiles.BoardSize || set.Sizes is not [ShippedFiles.BoardSize])
            throw new InputException(
                $"The memory holds {ShippedFiles.BoardSize}x{ShippedFiles.BoardSize} games only: leave --neighbours out."
            );
        var memory = ShippedFiles.ReadMemory(parsed.GetRequiredValue(CommandRunner.Data));
        Console.Error.WriteLine($"The memory has {memory.Segments.Sum(segment => segment.Games.Count):N0} games.");
        return new TrainingRecall(new TrainingMemories(memory, set), set, plan, parsed.GetValue(_seed));
    }
}
