using System.Text.Json;
using RetrievalGoArena.Engines.Definitions;

namespace RetrievalGoArena.Tests;

public sealed class RateTests : IDisposable
{
    private readonly Scratch _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task An_engine_is_placed_near_its_known_strength_and_a_second_run_adds_to_the_first()
    {
        // Without resignation it is no reference, but plays as level 5 does.
        async Task<JsonElement> RateAsync(int precision) =>
            JsonElement.Parse(await _home.OutputAsync("rate", "reference level=5 resign=false", "--precision", $"{precision}", "--json"));
        var rough = await RateAsync(250);
        var fine = await RateAsync(150);

        double elo = fine.GetProperty("elo").GetDouble();
        Assert.Equal(References.On(9)[4].Elo, elo, 300.0);
        Assert.InRange(fine.GetProperty("high").GetDouble() - elo, 100, 151);
        Assert.Equal(rough.GetProperty("tournament").GetString(), fine.GetProperty("tournament").GetString());
        Assert.InRange(fine.Number("games"), rough.Number("games") + 2, 50);
        Assert.Equal(JsonValueKind.Null, fine.GetProperty("beyond").ValueKind);
    }

    [Fact]
    public async Task An_engine_beyond_the_references_is_told_so()
    {
        string report = await _home.OutputAsync("rate", $"'{RunningProgram.Built("mock-engine")}' stones=0");
        Assert.Contains("mock-engine on 9x9, after 20 games", report);
        Assert.Contains($"It is weaker than the weakest reference, which is {References.On(9)[0].Elo}", report);
    }
}
