using System.IO.Compression;
using System.Text.Json;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Labelling;

namespace RetrievalGoArena.Tests;

public sealed class LabelTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData(7)]
    [InlineData(19)]
    public void A_stored_label_gives_back_its_position_and_targets(int size)
    {
        var labelled = Lines(size, student: null).Take(300).ToList();
        Store("labels.bin", size, labelled);
        using var file = new LabelFile(_files.In("labels.bin"), size);
        Assert.Equal(300, file.Count);
        foreach (var (index, (game, label)) in labelled.Index())
        {
            var sample = file.Read(index);
            var expected = game.FinalBoard();
            var board = sample.Board();
            Assert.Equal((expected.Hash, expected.ToPlay, expected.Passes), (board.Hash, board.ToPlay, board.Passes));
            Assert.Equal((game.Komi, label.Line), (sample.Game.Record.Komi, sample.Line));
            Assert.Equal((label.Value, label.Score, label.ValueError), (sample.Label!.Value, sample.Label.Score, sample.Label.ValueError));
            Assert.Equal(label.Ownership, sample.Label.Ownership);
            Assert.Equal(label.Policy, sample.Label.Policy, (wanted, read) => Math.Abs((float)(wanted - read)) <= 0.03 * (float)wanted);
        }
    }

    [Fact]
    public void Labelled_lines_vary_the_komi_and_reach_handicaps_ends_and_search_trees()
    {
        var student = OnnxModel.Load(ShippedFiles.ModelOf(EngineKind.Baseline), TensorNames.Plain);
        var games = Lines(9, student).Take(600).Select(labelled => labelled.Game).ToList();
        Assert.InRange(games.Select(game => game.Komi).Distinct().Count(), 20, 60);
        Assert.Contains(games, game => game.SetUp.Count > 0);
        Assert.Contains(games, game => game.FinalBoard().Passes == 1);
        Assert.DoesNotContain(games, game => game.FinalBoard().Passes > 1);

        // Within one game a line only grows, except where labels come from the leaves of a search.
        Assert.Contains(games.Zip(games.Skip(1)), pair => pair.Second.Moves.Count > 10 && pair.Second.Moves.Count < pair.First.Moves.Count);
    }

    [Fact]
    public void Labels_resume_after_a_torn_write_and_damage_is_named()
    {
        var labelled = Lines(9, student: null).Take(4).ToList();
        Store("labels", 9, labelled[..2]);
        File.AppendAllText(_files.In("labels"), "torn");
        Store("labels", 9, labelled);
        using (var file = new LabelFile(_files.In("labels"), 9))
            Assert.Equal(labelled.Select(one => one.Label.Value), Enumerable.Range(0, file.Count).Select(index => file.Read(index).Label!.Value));

        byte[] bytes = File.ReadAllBytes(_files.In("labels"));
        bytes.AsSpan(^270).Fill(0x7F);
        using var damaged = new LabelFile(_files.Write("damaged", bytes), 9);
        Assert.Contains("Label 4 of", Assert.Throws<InputException>(() => damaged.Read(3)).Message);
        Assert.Contains("other games or settings", Assert.Throws<InputException>(() => Store("labels", 13, [])).Message);
    }

    [Fact]
    public void A_label_of_format_1_shares_the_target_with_the_move_played_and_can_be_migrated()
    {
        var game = ShippedFiles.StarterGames[0];
        using (var writer = new BinaryWriter(File.Create(_files.In("old"))))
        {
            writer.Write("RetrievalGoArena labels 1 9x9\n"u8);
            writer.Write(game.Line());
            writer.Write(20);
            writer.Write(new byte[1 + 16]);
            writer.Write(0.3f);
            writer.Write(new byte[2 * 81]);
            writer.Write(Half.One);
            writer.Write(new byte[81]);
        }

        using var labels = new LabelSet([_files.In("old")]);
        var set = new TrainingSet([game], 0, labels);
        using var batch = new Batch(new BatchShape(1), 9).Fill(set, first: 1, seed: 1);
        Assert.Equal([0.5f, 0.5f], batch.Steps[0].Policies.Where(probability => probability > 0));
        Assert.Equal((0.5f, 0.3f), (batch.Steps[0].Policies[^1], batch.Steps[0].Values[0]));

        Assert.Throws<InputException>(() => LabelMigration.Run(_files.In("old"), 9, labels.OfGames, set: null));
        LabelMigration.Run(_files.In("old"), 9, labels.OfGames, set);
        using var migrated = new LabelFile(_files.In("old"), 9);
        var sample = migrated.Read(0);
        Assert.Equal((1, game.BoardAfter(20).Hash), (migrated.Count, sample.Board().Hash));
        Assert.Equal((0.3f, Half.One, null), (sample.Label!.Value, sample.Label.Policy[^1], sample.Label.Score));
    }

    [Fact]
    public async Task One_network_learns_several_sizes_from_labels_and_grows_without_changing()
    {
        Directory.CreateDirectory(_files.In("labels"));
        Store("labels/5.bin", 5, [.. Lines(5, student: null).Take(500)]);
        Store("labels/11.bin", 11, [.. Lines(11, student: null).Take(200)]);
        const string Train = "train --labels labels --held-out labels --batch 64 --threads 1";
        var trained = await RunAsync($"{Train} --out small --blocks 1 --channels 8 --samples 4000 --rate 0.02");
        Assert.Contains("held out, 11x11", trained.Errors);
        using (var model = OnnxModel.Open(_files.In("small/model.int8.onnx")))
            Assert.Equal([5, 11], model.Sizes);

        const string Grown = $"{Train} --out grown --from small/model.onnx --blocks 2 --channels 12 --samples 1 --rate 0.000001";
        Assert.Contains("has --blocks 1 --channels 8", (await RunAsync(Grown)).Errors);
        await RunAsync($"{Grown} --grow");
        await RunAsync($"{Train} --out untrained --blocks 1 --channels 8 --samples 1");
        double small = await DistanceAsync("small");
        Assert.InRange(small, 0, 0.8 * await DistanceAsync("untrained"));
        Assert.Equal(small, await DistanceAsync("grown"), tolerance: 1e-3);

        const string Kept = $"{Train} --out kept --from grown/model.onnx --rate 0.000001";
        await RunAsync($"{Kept} --samples 1 --preset shipped");
        Assert.Contains("Starting at sample 64", (await RunAsync($"{Kept} --samples 65")).Errors);
        Assert.Equal(small, await DistanceAsync("kept"), tolerance: 1e-3);
    }

    [Fact]
    public async Task A_tower_on_a_frozen_trunk_keeps_every_size_and_has_an_exact_control()
    {
        Directory.CreateDirectory(_files.In("labels"));
        Store("labels/9.bin", 9, [.. Lines(9, student: null).Take(100)]);
        Store("labels/11.bin", 11, [.. Lines(11, student: null).Take(100)]);
        File.Copy(Path.Combine(AppContext.BaseDirectory, "models/starter.sgf.gz"), _files.In("games.sgf.gz"));
        const string Train = "train --labels labels --blocks 2 --channels 8 --tower-channels 4 --batch 64 --samples 256 --threads 1";
        await RunAsync($"{Train} --out trunk --rate 0.02");
        var trained = await RunAsync($"{Train} games.sgf.gz --out tower --from trunk/model.onnx --freeze --neighbours 2 --data data");
        Assert.True(trained.Code == 0, trained.Errors);

        using var withTower = OnnxModel.Open(_files.In("tower/model.int8.onnx"));
        using var control = OnnxModel.Open(_files.In("tower/control.int8.onnx"));
        Assert.Equal((2, 0), (withTower.Neighbours, control.Neighbours));
        Assert.Equal([9, 11], withTower.Sizes);
        Assert.Equal([9, 11], control.Sizes);
        double trunk = await DistanceAsync("trunk");
        Assert.Equal(trunk, await DistanceAsync("tower"));
        Assert.Equal(trunk, await DistanceAsync("tower", "control.onnx"));

        File.WriteAllText(_files.In("large.sgf"), "(;SZ[11]RE[B+R];B[cc];W[ii];B[ci])");
        const string Evaluate = "evaluate large.sgf --model tower/model.onnx --data data";
        Assert.Contains("or their --size", (await RunAsync(Evaluate)).Errors);
        Assert.Matches("all +3 ", (await RunAsync($"{Evaluate} --size 11")).Output);
    }

    /// <summary>The fixture is never written again: it stands for what users have on their disks.</summary>
    [Fact]
    public async Task Labels_a_checkpoint_and_a_model_of_format_2_open()
    {
        ZipFile.ExtractToDirectory(Path.Combine(AppContext.BaseDirectory, "Fixtures/format-2.zip"), _files.Path);
        const string Distance = "distance labels/7.bin labels/13.bin --model run/model.onnx";
        string before = (await RunAsync(Distance)).Output;
        Assert.Matches(@" 7 +12 +1\.269 +0\.997 .*\n +13 +6 +3\.153 +0\.710 ", before);

        // Resuming writes the model again, from the checkpoint.
        File.Delete(_files.In("run/model.onnx"));
        await RunAsync("train --labels labels --out run --blocks 1 --channels 8 --tower-channels 4 --transition-channels 4 --samples 256");
        Assert.Equal(before, (await RunAsync(Distance)).Output);
    }

    [Fact]
    public async Task Distance_measures_each_file_in_a_folder_and_names_a_folder_without_any()
    {
        ZipFile.ExtractToDirectory(Path.Combine(AppContext.BaseDirectory, "Fixtures/format-2.zip"), _files.Path);
        Assert.Matches(@" 13 +6 +3\.153 .*\n +7 +12 +1\.269 ", (await RunAsync("distance labels --model run/model.onnx")).Output);

        Directory.CreateDirectory(_files.In("empty"));
        Assert.Contains("There are no labels in 'empty'", (await RunAsync("distance labels empty --model run/model.onnx")).Errors);
    }

    /// <summary>A teacher that likes the points beside the last move, and counts the board as it stands.</summary>
    private static RawEvaluation Teach(GameRecord game)
    {
        var board = game.FinalBoard();
        var grid = board.Grid;
        float[] policy = new float[grid.Area + 1];
        for (int point = 0; point < grid.Area; point++)
        {
            bool isNear = board.MoveCount > 0 && grid.Neighbours(point).Contains(board.Played[^1]);
            if (board.IsLegal(point) && !board.IsEye(point, board.ToPlay))
                policy[point] = isNear ? 100 : 1;
        }

        policy[^1] = 0.01f;
        Agent.Search.Probabilities.Normalise(policy);
        float score = (float)board.AreaScore(game.Komi) * board.ToPlay.Sign();
        float[] ownership = [.. board.Stones.ToArray().Select(stone => stone.Sign() * board.ToPlay.Sign())];
        return new RawEvaluation(policy, MathF.Tanh(score / 10), ownership) { Score = score, ValueError = 0.1f };
    }

    private static IEnumerable<(GameRecord Game, Label Label)> Lines(int size, OnnxModel? student) =>
        new LabelledLines(new LabelPlan(size, Games: null, student, Komi: null, Seed: 1), Teach, new Random(1)).Endless();

    private void Store(string name, int size, List<(GameRecord Game, Label Label)> labelled) =>
        LabelFile
            .RecordsAt(_files.In(name), size)
            .Extend(
                labelled.Count,
                threads: 2,
                (number, writer) => LabelFile.Write(writer, labelled[(int)number].Game, labelled[(int)number].Label),
                TextWriter.Null,
                default
            );

    private Task<Outcome> RunAsync(string arguments) =>
        RunningProgram.RunAsync([RunningProgram.Built("arena-train"), .. arguments.Split(' ')], folder: _files.Path);

    private async Task<double> DistanceAsync(string run, string model = "model.onnx")
    {
        var outcome = await RunAsync($"distance labels/11.bin --model {run}/{model} --json");
        Assert.True(outcome.Code == 0, outcome.Errors);
        return JsonElement.Parse(outcome.Output)[0].GetProperty("policy_nats").GetDouble();
    }
}
