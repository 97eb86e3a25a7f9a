using System.IO.Hashing;
using System.Runtime.InteropServices;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Reference;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Segments;
using static RetrievalGoArena.Tests.Tables;

namespace RetrievalGoArena.Tests;

/// <summary>
/// The references' ratings are fixed, so their play must be. A failure here calls for undoing the change, and not for new values.
/// </summary>
public class ReferenceTests
{
    [Fact]
    public void Their_network_and_their_identity_stay_the_same()
    {
        Assert.Equal("3232a59dde71bf4dc34426f947ee20c0918c93009af740cb7d2ea63581a1b036", ReferencePlayer.ModelFor(9).Hash);
        var played = BuiltInEngines.Inspect(References.SpecOf(7), size: 13, frozenMemory: 0);
        Assert.Equal(new EngineFingerprint("d412f1c93947ca0a", "reference, level 7"), played);

        using INetwork network = new OnnxNetwork(ReferencePlayer.ModelFor(9), RulesAndKomi.Of(Order.Start));
        var board = new Board(9);
        board.Play(board.Grid.At(0, 1));
        var output = network.Evaluate(board, symmetry: 3);
        Assert.Equal(1.1, output.BoardLead, 0.5);
    }

    /// <summary>The real network's last digits differ between processors, so one that hashes its input stands in for it.</summary>
    [Fact]
    public void Every_level_makes_the_same_moves_from_the_same_evaluations()
    {
        var hash = new XxHash64();
        for (int level = 1; level <= References.Levels; level++)
        {
            using var black = new ReferencePlayer(level, mayResign: true, _ => new HashingNetwork());
            using var white = new ReferencePlayer(1 + (level % 13), mayResign: true, _ => new HashingNetwork());
            var record = Play(black, white, Order with { Start = Order.Start with { Size = 7 } }).Record;
            hash.Append(MemoryMarshal.AsBytes<int>([.. record.Moves.Select(move => move.Point)]));
        }

        Assert.Equal("a4bcab92c3b7016a", $"{hash.GetCurrentHashAsUInt64():x16}");
    }

    [Fact]
    public void They_vary_their_games_and_play_them_to_a_count()
    {
        EngineSpec Level(int level) => References.SpecOf(level) with { Resign = false };
        var games = Enumerable.Range(0, 4).Select(seed => Play(Engine(Level(3)), Engine(Level(14)), Order with { Seed = seed })).ToList();
        Assert.All(games, game => Assert.Equal((EndReason.Counted, Stone.White), (game.Reason, game.Record.Result.Winner)));
        Assert.Equal(4, games.Select(game => string.Join(' ', game.Record.Moves.Where((_, index) => index % 2 == 1).Take(8))).Distinct().Count());
    }

    [Fact]
    public void Only_an_unchanged_reference_on_a_board_that_it_plays_has_a_fixed_rating()
    {
        double? EloOf(EngineSpec spec, int size) => References.EloOf(BuiltInEngines.Inspect(spec, 9, frozenMemory: 0), size);
        var spec = References.SpecOf(5) with { Name = "any name" };
        Assert.Equal(References.On(13)[4].Elo, EloOf(spec, 13));
        Assert.Null(EloOf(spec, 6));
        Assert.Null(EloOf(spec with { Resign = false }, 9));
        Assert.Contains("7x7 to 19x19", Assert.Throws<InputException>(() => BuiltInEngines.Inspect(spec, 5, frozenMemory: 0)).Message);
    }

    private static IEngine Engine(EngineSpec spec) => BuiltInEngines.Create(spec, () => null!);

    /// <summary>Its outputs follow from the features, and say that whoever has more of the board is winning.</summary>
    private sealed class HashingNetwork : INetwork
    {
        public void Evaluate(ReadOnlySpan<(Board Board, int Symmetry)> positions, Span<NetworkOutput> outputs)
        {
            var (board, symmetry) = positions[0];
            float[] planes = new float[Features.AllPlanes * board.Grid.Area];
            Features.Write(board, komi: 7, symmetry, history: true, planes, Features.AllPlanes);
            var random = new Random((int)XxHash32.HashToUInt32(MemoryMarshal.AsBytes<float>(planes)));
            var owners = new Stone[board.Grid.Area];
            board.FindOwners(owners);
            float[] ownership = [.. owners.Select(owner => (owner.Sign() * board.ToPlay.Sign() * 0.75f) + (random.Next(-6, 7) / 8f))];
            float[] logits = [.. Enumerable.Range(0, owners.Length + 1).Select(_ => random.Next(512) / 64f)];
            outputs[0] = new NetworkOutput(logits, Math.Clamp(ownership.Sum() / 8, -1, 1), ownership);
        }

        public void Dispose()
        {
            // Holds nothing.
        }
    }
}
