using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Tests;

/// <summary>The count of evaluations belongs to the whole process, so no other test may run beside this one.</summary>
[CollectionDefinition(nameof(CacheSettingTests), DisableParallelization = true)]
[Collection(nameof(CacheSettingTests))]
public class CacheSettingTests
{
    private const int Visits = 40;

    [Theory]
    [InlineData(1, 0, Visits / 10)]
    [InlineData(0, Visits - 1, 2 * Visits)]
    public void A_second_engine_evaluates_the_same_positions_again_only_without_the_cache(int cache, int fewest, int most)
    {
        var spec = new EngineSpec("agent", EngineKind.Baseline)
        {
            Visits = Visits,
            Parameters = new Dictionary<string, double> { ["cache"] = cache },
        };
        Search(spec);
        long before = ModelRunner.Runs;
        Search(spec);
        Assert.InRange(ModelRunner.Runs - before, fewest, most);
    }

    [Fact]
    public void The_two_agents_share_their_evaluations_but_other_networks_and_sizes_do_not()
    {
        static NetworkOutputCache Shared(EngineKind kind, int size, string? model = null) =>
            BuiltInEngines.ModelOf(new EngineSpec("agent", kind) { Model = model }, size)!.SharedOutputs;
        var baseline = Shared(EngineKind.Baseline, 9);
        var general = Shared(EngineKind.Baseline, 9, ShippedFiles.ModelOf(EngineKind.Baseline, 13));
        Assert.Same(baseline, Shared(EngineKind.Retrieval, 9));
        Assert.NotSame(baseline, general);
        Assert.NotSame(general, Shared(EngineKind.Baseline, 13));
    }

    private static void Search(EngineSpec spec)
    {
        var game = new GameRecord { Size = 9, Komi = 7 };
        using var engine = BuiltInEngines.Create(spec, () => Memories.Starter);
        engine.StartGame(new GameSetup(game, Stone.Black, Seed: 1, GameSeed: 1), default);
        ((IExaminer)engine).Examine(new Turn(game.StartingBoard(), []), default);
    }
}
