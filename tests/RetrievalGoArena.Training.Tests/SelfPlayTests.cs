using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Shared;

namespace RetrievalGoArena.Tests;

public sealed class SelfPlayTests : IDisposable
{
    private static readonly string[] Tiny =
    [
        .. "selfplay --size 4 --komi 0.5 --blocks 1 --channels 8 --transition-blocks 1 --transition-channels 8 --visits 12 --generation-games 20 --rate 0.02 --threads 1".Split(
            ' '
        ),
    ];

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Each_method_lowers_its_loss_and_its_generations_play_legal_rated_games()
    {
        string[] methods = ["alphazero", "muzero", "efficientzero", "sampled-muzero"];
        foreach (string method in methods)
        {
            var trained = await TrainAsync([.. Tiny, "--method", method, "--games", "80", "--out", method]);
            Assert.True(trained.Code == 0, trained.Errors);
            var generations = SelfPlayRun.Read(_files.In(method)).Generations;
            Assert.InRange(generations[4].Loss, 0, 0.95 * generations[1].Loss);
        }

        var rated = await ArenaAsync([
            "experiment",
            "generations",
            .. methods,
            .. "--out elo --points 1 --games-per-pair 2 --visits 8 --json".Split(' '),
        ]);
        Assert.True(rated.Code == 0, rated.Errors);
        Assert.Equal(
            methods.Select(method => (method, 0, 16)).Concat(methods.Select(method => (method, 80, 16))),
            JsonElement
                .Parse(rated.Output)
                .GetProperty("generations")
                .EnumerateArray()
                .Select(row =>
                    (
                        row.GetProperty("run").GetString()!,
                        row.GetProperty("training_games").GetInt32(),
                        row.GetProperty("games").GetInt32()
                    )
                )
        );
        Assert.DoesNotMatch(@"RE\[.\+[FT]", (await ArenaAsync("games", "export", "--data", "elo/data")).Output);
        Assert.Contains(XDocument.Load(_files.In("elo/curve.svg")).Descendants(), text => text.Value == "● sampled-muzero");
    }

    [Fact]
    public async Task A_killed_run_goes_on_and_a_second_cannot_share_its_folder()
    {
        using (
            var first = new RunningProgram(
                [RunningProgram.Built("arena-train"), .. Tiny, "--minutes", "100", "--out", "run"],
                folder: _files.Path
            )
        )
        {
            await first.UntilAsync("Generation 1,");
            Assert.Contains("Another run is training", (await TrainAsync("selfplay", "--games", "1", "--out", "run")).Errors);
            first.Kill();
        }

        var kept = SelfPlayRun.Read(_files.In("run")).Generations;
        var resumed = await TrainAsync("selfplay", "--games", $"{kept[^1].Games + 5}", "--visits", "4", "--out", "run");
        Assert.DoesNotContain("missing or changed", resumed.Errors);
        var all = SelfPlayRun.Read(_files.In("run")).Generations;
        Assert.Equal(kept, all.SkipLast(1));
        Assert.Equal(0.02, SelfPlayRun.Read(_files.In("run")).Rate);
        Assert.Equal(all[^1].Games, SgfFiles.Read(_files.In("run/games")).Count(entry => entry.GameOrThrow().Result.IsCounted));
        int buffered = int.Parse(
            resumed.Errors.Split(" positions")[0].Split(' ')[^1],
            NumberStyles.Number,
            CultureInfo.InvariantCulture
        );
        Assert.InRange(buffered, Math.Min(all[^1].Positions, 4900), all[^1].Positions);
        Assert.Equal(
            File.ReadAllBytes(SelfPlayRun.ModelPath(_files.In("run"), all[^1].Number)),
            File.ReadAllBytes(_files.In("run/latest.onnx"))
        );

        Assert.Contains(
            "holds a run with --method alphazero --komi 0.5",
            (await TrainAsync("selfplay", "--games", "1", "--komi", "7", "--out", "run")).Errors
        );
        Assert.Contains(
            "was trained with --size 4",
            (await TrainAsync("selfplay", "--games", "1", "--size", "5", "--out", "run")).Errors
        );
        Assert.Equal(
            0,
            (
                await TrainAsync([
                    .. "selfplay --method muzero --games 1 --visits 4 --from run/checkpoint.bin --out next".Split(' '),
                ])
            ).Code
        );
        Assert.Equal(0, (await TrainAsync([.. "selfplay --games 2 --visits 4 --out next".Split(' ')])).Code);
        var next = SelfPlayRun.Read(_files.In("next"));
        Assert.Equal((4, 0.0001, 1.0), (next.Size, next.Rate, next.Reuse));
    }

    [Fact]
    public async Task A_run_from_the_shipped_model_starts_as_it_and_its_games_fill_a_memory()
    {
        string shipped = ShippedFiles.ModelOf(EngineKind.Baseline).Replace(".int8", "", StringComparison.Ordinal);
        Assert.Equal(
            0,
            (await TrainAsync([.. "selfplay --games 2 --visits 2 --reuse 1 --out run --from".Split(' '), shipped])).Code
        );
        Task<Outcome> DrawAsync(string model) =>
            TrainAsync("draw", model, "E5", "C4", "--visits", "20", "--layer", "3", "--out", "drawn.svg");
        var drawn = await DrawAsync(shipped);
        Assert.StartsWith("The policy prefers", drawn.Output);
        Assert.Equal(drawn.Output, (await DrawAsync("run/generations/0000.onnx")).Output);
        Assert.Equal(
            2 + 64,
            XDocument.Load(_files.In("drawn.svg")).Descendants().Count(element => element.Name.LocalName == "g")
        );

        await ArenaAsync("games", "import", "run/games", "--index");
        await ArenaAsync("index", "refresh");
        Assert.Equal(
            1002,
            JsonElement.Parse((await ArenaAsync("index", "status", "--json")).Output).GetProperty("games").GetInt32()
        );
    }

    private Task<Outcome> TrainAsync(params string[] arguments) =>
        RunningProgram.RunAsync([RunningProgram.Built("arena-train"), .. arguments], folder: _files.Path);

    private Task<Outcome> ArenaAsync(params string[] arguments) =>
        RunningProgram.RunAsync([RunningProgram.Built("arena"), .. arguments], folder: _files.Path);
}
