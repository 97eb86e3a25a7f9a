using Microsoft.Extensions.Time.Testing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tests;

public sealed class SharedFitTests : IDisposable
{
    private readonly FakeTimeProvider _time = new();
    private readonly SemaphoreSlim _turn = new(1);
    private readonly ManualResetEventSlim _finish = new();
    private int _starts;

    public void Dispose()
    {
        _turn.Dispose();
        _finish.Dispose();
    }

    [Fact]
    public async Task A_fit_is_shared_is_cancelled_when_its_last_caller_leaves_and_begins_again_for_the_next()
    {
        var fit = Fit();
        using CancellationTokenSource first = new(), second = new();
        var one = fit.GetAsync(first.Token);
        var other = fit.GetAsync(second.Token);
        await Eventually.HoldsAsync(() => _starts == 1);
        await first.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => one);
        Assert.True(fit.IsUnderWay);

        await second.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => other);
        await Eventually.HoldsAsync(() => !fit.IsUnderWay);
        Assert.Equal(1, _turn.CurrentCount);

        _finish.Set();
        Assert.Equal("run 2", await fit.GetAsync(CancellationToken.None));
    }

    [Fact]
    public async Task A_fit_for_a_page_pauses_when_nobody_comes_back_and_goes_on_where_it_was()
    {
        Allowance.Current = Stranger();
        var fit = Fit();
        Assert.Null(await fit.TryGetAsync(TimeSpan.Zero));
        await Eventually.HoldsAsync(() => _starts == 1);
        Assert.Equal(0, _turn.CurrentCount);

        _time.Advance(TimeSpan.FromSeconds(3));
        await Eventually.HoldsAsync(() => _turn.CurrentCount == 1);
        Assert.True(fit.IsUnderWay);

        _finish.Set();
        Assert.Equal("run 1", await fit.TryGetAsync(TimeSpan.FromMinutes(2)));
    }

    [Fact]
    public async Task A_fit_waits_for_its_callers_budget_but_not_when_another_caller_can_pay()
    {
        var spent = Stranger();
        spent.Fits.Charge(TimeSpan.FromHours(1));
        Allowance.Current = spent;
        _finish.Set();
        var fit = Fit();
        var waiting = fit.GetAsync(CancellationToken.None);
        await waiting.WaitUpTo(TimeSpan.FromMilliseconds(200));
        Assert.Equal(0, _starts);

        Allowance.Current = Stranger();
        Assert.Equal("run 1", await fit.GetAsync(CancellationToken.None));
        Assert.Equal("run 1", await waiting);
    }

    [Fact]
    public void Both_fits_reach_checkpoints_all_the_way()
    {
        const int Players = 30;
        var games = Enumerable.Range(0, Players).Select(player => new RatedGame(player, (player + 1) % Players, 0.5, 0, 1)).ToList();
        int reached = 0;
        var table = RatingTable.Fit(games, _ => null, checkpoint: () => reached++);
        Assert.True(reached >= 2 * Players, "One for each row of the matrix, and one for each player's interval.");
        Assert.Throws<OperationCanceledException>(() => WholeHistory.Fit(games, table, _ => true, () => throw new OperationCanceledException()));
    }

    [Fact]
    public async Task The_anchors_rating_moves_its_own_group_and_needs_no_new_fit()
    {
        await using var arena = await TestArena.StartAsync();
        string apart = SgfWriter.Write(RandomGames.One(99) with { Black = "x", White = "y" });
        await arena.Admin.ImportAsync(RandomGames.Sgf(1, 40) + apart);
        var stranger = arena.Client().Ratings;
        V1.RatingScope Scope(double elo) => new() { Anchor = "p1", AnchorElo = elo };
        Task<RatingReport> ReportAsync() =>
            arena.Get<RatingCache>().CurrentAsync(new RatingQuery(Anchor: "p1"), acceptsOlder: false, CancellationToken.None);

        var report = await ReportAsync();
        var moved = stranger.ListRatings(new() { Scope = Scope(1800) }).Ratings;
        Assert.Equal(1800, moved.Single(rating => rating.Name == "p1").Elo);
        foreach (var (plain, shifted) in report.Ratings.Zip(moved))
            Assert.Equal(plain.High + (plain.Name is "x" or "y" ? 0 : 1800), shifted.High, 6);
        double FirstPoint(double elo) => stranger.ListRatingHistory(new() { Scope = Scope(elo) }).Points[0].Elo;
        Assert.Equal(FirstPoint(0) - 500, FirstPoint(-500), 6);
        Assert.Same(report, await ReportAsync());
    }

    private Allowance Stranger() =>
        new(new WorkBudget(0.1, TimeSpan.FromSeconds(1), _time), new WorkBudget(0.1, TimeSpan.FromSeconds(1), _time));

    private SharedFit<string> Fit() =>
        new(
            checkpoint =>
            {
                int run = Interlocked.Increment(ref _starts);
                while (!_finish.Wait(5))
                    checkpoint();
                return $"run {run}";
            },
            _turn,
            _time
        );
}
