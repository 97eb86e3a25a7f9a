using System.Diagnostics;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Shared;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Export;
using RetrievalGoArena.Training.Learning;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;

namespace RetrievalGoArena.Training.Commands;

internal sealed class TrainCommand : Command
{
    private const string CheckpointName = "checkpoint.bin";

    private const int ValidationSamples = 8192;
    private static readonly TimeSpan SaveInterval = TimeSpan.FromMinutes(2);

    private readonly Argument<string[]> _games = new("PATH")
    {
        Description = "SGF files or folders",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The run's folder: checkpoint and models",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string> _validation = new("--validation")
    {
        Description = "Games to report accuracy on",
        HelpName = "PATH",
    };
    private readonly Option<string> _from = new("--from")
    {
        Description = "A float model whose weights a new run starts from",
        HelpName = "FILE",
    };
    private readonly Option<int> _size = Number("--size", "Board size", 9, Grid.MinSize, Grid.MaxSize);
    private readonly Option<int> _blocks = Number("--blocks", "Residual blocks", 6, 1, 80);
    private readonly Option<int> _channels = Number("--channels", "Channels in the trunk", 64, 4, 1024);
    private readonly Option<long> _samples = Number("--samples", "Positions to train on in all", 10_000_000L, 1, 1e12);
    private readonly Option<int> _batch = Number("--batch", "Positions a step", 256, 1, 65536);
    private readonly Option<double> _rate = Number("--rate", "Peak learning rate", 0.005, 1e-6, 1);
    private readonly Option<double> _minRating = Number(
        "--min-rating",
        "Skip moves of players whose BR or WR is an Elo below this",
        2400.0,
        -1e4,
        1e4
    );
    private readonly Option<long> _seed = Number(
        "--seed",
        "Fixes the first weights and the order of positions",
        1L,
        0,
        long.MaxValue
    );
    private readonly Option<int> _threads = Number("--threads", "Processor threads", Environment.ProcessorCount, 1, 1024);

    public TrainCommand()
        : base("train", "Train a network on SGF games. Run it again to resume.")
    {
        Add(_games);
        foreach (
            var option in new Option[]
            {
                _out,
                _validation,
                _from,
                _size,
                _blocks,
                _channels,
                _samples,
                _batch,
                _rate,
                _minRating,
                _seed,
                _threads,
            }
        )
            Add(option);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private static Option<T> Number<T>(string name, string description, T value, double least, double most) =>
        new Option<T>(name)
        {
            Description = description,
            HelpName = "N",
            DefaultValueFactory = _ => value,
        }.Within(least, most);

    private static ModelExporter Export(TrainingState state, TrainingSet set) => new(state.Average, state.Samples, set);

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var log = Console.Error;
        string folder = parsed.GetRequiredValue(_out),
            checkpoint = Path.Combine(folder, CheckpointName);
        var architecture = new Architecture(parsed.GetValue(_size), parsed.GetValue(_blocks), parsed.GetValue(_channels));
        var plan = new TrainingPlan(
            parsed.GetValue(_samples),
            parsed.GetValue(_batch),
            parsed.GetValue(_rate),
            parsed.GetValue(_seed),
            parsed.GetValue(_threads),
            TorchRuntime.HasBfloat16
        );
        TorchRuntime.Start(threads: 1);
        using var state = File.Exists(checkpoint) ? TrainingState.Load(checkpoint) : new TrainingState(architecture, plan.Seed);
        if (state.Weights.Architecture is var saved && saved != architecture)
            throw new InputException(
                $"'{checkpoint}' was trained with --size {saved.Size} --blocks {saved.Blocks} --channels {saved.Channels}: give those, or another --out."
            );
        if (state.Steps == 0 && parsed.GetValue(_from) is { } start)
        {
            ModelImporter.Read(start, state.Weights);
            ModelImporter.Read(start, state.Average);
        }

        var set = new TrainingSet(
            TrainingSet.Read(parsed.GetRequiredValue(_games), architecture.Size, log),
            parsed.GetValue(_minRating)
        );
        var validation = parsed.GetValue(_validation) is { } path
            ? new TrainingSet(TrainingSet.Read([path], architecture.Size, log), set.LeastRating)
            : null;
        log.WriteLine(
            $"{set.Positions:N0} positions from {set.Games:N0} games. Starting at sample {state.Samples:N0} of {plan.Samples:N0}."
        );
        var trainer = new Trainer(state, set, plan);
        while (!trainer.IsDone)
        {
            stop.ThrowIfCancellationRequested();
            var (clock, before) = (Stopwatch.StartNew(), state.Samples);
            var figures = trainer.Train(SaveInterval, stop);
            state.Save(checkpoint);
            log.WriteLine(
                $"{state.Samples:N0} samples, {(state.Samples - before) / clock.Elapsed.TotalSeconds:N0} a second, {state.ProcessorSeconds / 3600:F2} core-hours: {figures}"
                    + (validation is null ? "" : $"; validation {trainer.Validate(validation, ValidationSamples)}")
            );
            Export(state, set).WritePlayer(Path.Combine(folder, "model.onnx"), int8: false);
        }

        var exporter = Export(state, set);
        exporter.WritePlayer(Path.Combine(folder, "model.onnx"), int8: false);
        exporter.WritePlayer(Path.Combine(folder, "model.int8.onnx"), int8: true);
        exporter.WriteKeys(Path.Combine(folder, "keys.onnx"));
        Console.WriteLine($"Wrote model.onnx, model.int8.onnx and keys.onnx to {folder}.");
    }
}
