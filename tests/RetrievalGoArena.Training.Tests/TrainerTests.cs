using System.Text.Json;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Export;
using RetrievalGoArena.Training.Learning;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;

namespace RetrievalGoArena.Tests;

public sealed class TrainerTests : IDisposable
{
    private static readonly Architecture Small = new(Size: 9, Blocks: 2, Channels: 16);
    private static readonly TrainingSet Games = new(ShippedFiles.StarterGames.Take(200), leastRating: 0);
    private static readonly TrainingPlan Plan = new(
        Samples: 6400,
        BatchSize: 128,
        Rate: 0.02,
        Seed: 1,
        Threads: 2,
        Bfloat16: false
    );

    private readonly Scratch _files = new();

    public TrainerTests() => TorchRuntime.Start(threads: 1);

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Training_lowers_the_loss_and_the_ONNX_model_matches_the_TorchSharp_one()
    {
        using var state = new TrainingState(Small, Plan.Seed);
        var trainer = new Trainer(state, Games, Plan);
        double before = trainer.Validate(Games, 512).Loss;
        trainer.Train(TimeSpan.MaxValue, default);
        Assert.InRange(trainer.Validate(Games, 512).Loss, 0, before - 0.5);

        var exporter = new ModelExporter(state.Average, state.Samples, Games);
        foreach (var (isInt8, tolerance) in new[] { (false, 1e-3), (true, 0.25) })
        {
            exporter.WritePlayer(_files.In($"{isInt8}.onnx"), isInt8);
            using var runner = new ModelRunner(
                OnnxModel.Load(_files.In($"{isInt8}.onnx"), OnnxModel.Policy),
                OnnxModel.Policy,
                OnnxModel.Value,
                OnnxModel.Ownership
            );
            Features.Write(ShippedFiles.StarterGames[0].BoardAfter(25), komi: 7, symmetry: 3, history: true, runner.Input);
            runner.Run();
            using var pause = new FinalizerPause();
            var heads = new TorchLayers(state.Average).Run(runner.Input);
            float[] expected =
            [
                .. new[] { heads.Moves[0, 0], heads.Pass[0, 0], heads.Value, heads.Ownership }.SelectMany(head =>
                    head.contiguous().data<float>().ToArray()
                ),
            ];
            Assert.Equal(expected, runner.Outputs.SelectMany(output => output), (left, right) =>
                Math.Abs(left - right) < tolerance
            );
        }

        using var imported = new Weights(Small, seed: 2);
        ModelImporter.Read(_files.In("False.onnx"), imported);
        Assert.Equal(Values(state.Average), Values(imported));
        Assert.Throws<InputException>(() => ModelImporter.Read(_files.In("True.onnx"), imported));
    }

    [Fact]
    public void A_resumed_run_is_the_unbroken_one()
    {
        static void Steps(Trainer trainer, int count)
        {
            for (int step = 0; step < count; step++)
                trainer.Train(TimeSpan.Zero, default);
        }

        using var unbroken = new TrainingState(Small, Plan.Seed);
        var neverStopped = new Trainer(unbroken, Games, Plan);
        Steps(neverStopped, 2);
        unbroken.Save(_files.In("checkpoint"));
        Steps(neverStopped, 2);
        using var resumed = TrainingState.Load(_files.In("checkpoint"));
        Steps(new Trainer(resumed, Games, Plan), 2);
        Assert.Equal(512, resumed.Samples);
        Assert.Equal(Values(unbroken.Average), Values(resumed.Average));
        Assert.Contains(
            "is damaged",
            Assert
                .Throws<InputException>(() =>
                    TrainingState.Load(_files.Write("cut", File.ReadAllBytes(_files.In("checkpoint"))[..999]))
                )
                .Message
        );
    }

    [Fact]
    public void Only_trustworthy_moves_and_results_are_targets()
    {
        var uneven = new TrainingGame(SgfReader.Parse("(;SZ[9]BR[2600]WR[1800?]RE[B+R];B[ee];W[cc])"));
        Assert.Equal((true, false, null), (uneven.IsTarget(0, 2400), uneven.IsTarget(1, 2400), uneven.Value(0)));
        var searched = new TrainingGame(SgfReader.Parse("(;SZ[9]RE[W+9];B[ee];W[cc]SBKV[25];B[]SBKV[5])"));
        Assert.Equal([false, true, false], Enumerable.Range(0, 3).Select(index => searched.IsTarget(index, 2400)));
        Assert.Equal(0.75f, searched.Value(1));
    }

    [Fact]
    public void One_pass_visits_every_position_once() =>
        Assert.Equal(
            Games.Positions,
            Enumerable.Range(Games.Positions, Games.Positions).Select(number => Games.Sample(number, seed: 5)).Distinct().Count()
        );

    [Fact]
    public async Task The_program_trains_on_another_size_resumes_and_evaluates()
    {
        string games = _files.Write(
            "games.sgf",
            string.Concat(Enumerable.Range(0, 20).Select(seed => SgfWriter.Write(RandomGames.One(seed, 12, size: 5))))
        );
        Task<Outcome> RunAsync(params string[] arguments) =>
            RunningProgram.RunAsync([RunningProgram.Built("arena-train"), .. arguments], folder: _files.Path);
        Task<Outcome> TrainAsync(string samples, string blocks = "1") =>
            RunAsync("train", games, "--out", "run", "--size", "5", "--blocks", blocks, "--channels", "8", "--samples", samples);
        Assert.Equal(0, (await TrainAsync("256")).Code);
        Assert.Contains("Starting at sample 256 of 512", (await TrainAsync("512")).Errors);
        Assert.Contains("was trained with --size 5 --blocks 1", (await TrainAsync("512", blocks: "2")).Errors);
        Assert.Equal(
            240,
            JsonElement
                .Parse((await RunAsync("evaluate", games, "--model", "run/model.int8.onnx", "--json")).Output)
                .GetProperty("positions")
                .GetInt32()
        );

        // These games are in the starter memory, so recalling them must help.
        string known = _files.Write("known.sgf", string.Concat(ShippedFiles.StarterGames.Take(20).Select(SgfWriter.Write)));
        async Task<double> Top1Async(string agent) =>
            JsonElement
                .Parse((await RunAsync("evaluate", known, "--agent", agent, "--json")).Output)
                .GetProperty("top1")
                .GetDouble();
        double baseline = await Top1Async("baseline");
        Assert.InRange(baseline, 0.45, 0.8);
        Assert.InRange(await Top1Async("retrieval"), baseline + 0.005, 1);
    }

    private static float[] Values(Weights weights) => [.. weights.All.SelectMany(tensor => tensor.data<float>().ToArray())];
}
