using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Memory;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public class ReanalysisTests
{
    private static readonly string Pair =
        Seat("learner", "retrieval", "visits = 10") + Seat("baseline", "baseline", "visits = 10");

    [Fact]
    public async Task It_keeps_to_its_budget_and_outlasts_a_rebuild()
    {
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.RunAsync("name = 'deep'\nmove_limit = 30\nlearning = { analysis_positions = 5 }" + Pair);
        var analyses = Analyses(arena);
        Assert.InRange(analyses.Sum(said => said.Visits), 5 * 80, 2 * 5 * 80);
        Assert.True(arena.Admin.Index.GetIndexStatus(new()).Status.AnalysisSeconds > 0);
        arena.Admin.Index.RebuildIndex(new());
        Assert.Equal(analyses, Analyses(arena));
    }

    [Fact]
    public async Task It_leaves_the_cores_to_a_game_on_a_clock()
    {
        await using var arena = await TestArena.StartAsync();
        var cores = arena.Get<TimedGames>().Token;
        arena.Admin.Create(
            "name = 'timed'\nsize = 5\nclock = { kind = 'absolute', main = 3600 }"
                + Mock("slow", "think=600000")
                + Seat("random", "random")
        );
        await Eventually.HoldsAsync(() => cores.IsCancellationRequested);
        await arena.Admin.RunAsync("name = 'during'\nmove_limit = 30" + Pair);
        Assert.Empty(Analyses(arena));
        arena.Admin.Tournaments.CancelTournament(new() { Name = "timed" });
        await arena.Admin.RunAsync("name = 'after'\nmove_limit = 30" + Pair);
        Assert.NotEmpty(Analyses(arena));
    }

    [Fact]
    public async Task Games_are_learned_even_if_the_analyst_fails()
    {
        await using var arena = await TestArena.StartAsync();
        string analyst =
            $"analyst = {{ name = 'broken', kind = 'katago', command = ['{RunningProgram.Built("mock-engine")}', 'fault=no-start'], model = '{arena.Files.Write("model.gz", "none")}' }}";
        await arena.Admin.RunAsync($"name = 'failing'\nmove_limit = 30\n{analyst}" + Pair);
        Assert.Contains("The analyst of 'failing' failed", arena.Log);
        Assert.Equal(1002, arena.Admin.Index.GetIndexStatus(new()).Status.Games);
    }

    [SkippableFact]
    public async Task KataGo_analyses_and_lends_its_network_to_our_search()
    {
        Outside.KataGo();
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.RunAsync(
            "name = 'kata'\nanalyst = { name = 'k', kind = 'katago', visits = 20 }"
                + Seat("borrower", "katago-retrieval", "visits = 4")
                + Seat("uct", "uct", "visits = 100")
        );
        Assert.Equal(["B", "W"], arena.Admin.AllGames().Select(game => game.Result[..1]));
        Assert.NotEmpty(Analyses(arena));
        var learned = arena.Get<MemoryService>().OpenInUse().Segments[^1];
        Assert.All(learned.Games, game => Assert.Equal(game.MoveCount, game.Policy.DistinctBy(move => move.MoveIndex).Count()));
        Assert.Single(learned.Shapes);
    }

    [Theory]
    [InlineData("from = ['c']", 4, 0)]
    [InlineData("when = 'never'", 0, 0)]
    [InlineData("when = 'games', games = 2", 0, 6)]
    [InlineData("when = 'schedule', minutes = 60, from = ['a']", 0, 4)]
    public async Task A_tournament_says_whose_games_are_learned_and_when(string learning, int pending, int learned)
    {
        await using var arena = await TestArena.StartAsync();
        await arena.Admin.RunAsync(
            $"name = 'some'\nlearning = {{ {learning} }}" + Seat("a", "random") + Seat("b", "random") + Seat("c", "random")
        );
        var status = arena.Admin.Index.GetIndexStatus(new()).Status;
        Assert.Equal((pending, learned), (status.Owed, status.Games - 1000));
    }

    [Theory]
    [InlineData("when = 'games', games = 3")]
    [InlineData("when = 'schedule', minutes = 0.01")]
    public async Task Learning_by_games_or_by_the_clock_happens_during_play(string learning)
    {
        await using var arena = await TestArena.StartAsync();
        arena.Admin.Create(
            $"name = 'endless'\nformat = 'ladder'\nmove_limit = 10\nlearning = {{ {learning} }}"
                + Seat("a", "random")
                + Mock("b", "stones=0", "think=20")
        );
        await Eventually.HoldsAsync(() => arena.Admin.Index.GetIndexStatus(new()).Status.Version >= 3);
    }

    private static List<MoveStats> Analyses(TestArena arena) =>
        [
            .. arena
                .Get<MemoryService>()
                .OpenInUse()
                .LearnedSegments.SelectMany(segment => segment.Games)
                .SelectMany(game => game.Stats)
                .Where(said => said.IsAnalysis),
        ];
}
