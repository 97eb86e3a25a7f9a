using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Common;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <summary>Reviews whole games in the background, and keeps the latest reviews for anyone who opens those games.</summary>
internal sealed class Reviews(AnalysisCore core, TimeProvider time, IHostApplicationLifetime lifetime, ILogger<Reviews> logger)
{
    public const int Visits = 150;
    public const int MostMoves = 1000;

    public static readonly QuotaLimit ForEach = new(AtOnce: 2, PerDay: 20);
    public static readonly QuotaLimit ForAll = new(AtOnce: 6, PerDay: 400);

    private readonly Quota _quota = new("reviews", ForEach, ForAll, time);
    private readonly BoundedCache<GameReview> _reviews = new(capacity: 200);
    private readonly Lock _starting = new();

    public GameReview? Find(string key) => _reviews.Find(key);

    /// <summary>Does nothing if the game has a review already.</summary>
    /// <param name="address">Null for the admin, who has no quota.</param>
    public void Start(string key, GameRecord game, string? address)
    {
        PositionSearch.RequirePlayable(game);
        if (game.Moves.Count > MostMoves)
            throw new InputException($"A review takes up to {MostMoves:N0} moves: ask the agent about single positions instead.");
        lock (_starting)
        {
            if (Find(key) is { HasFailed: false })
                return;
            var use = address is null ? null : _quota.Begin(address);
            var review = new GameReview(game, []);
            _reviews.Set(key, review);
            _ = RunAsync(key, review, use);
        }
    }

    /// <summary>Takes a turn on the core for each position, so that other visitors' questions are answered in between.</summary>
    private async Task RunAsync(string key, GameReview review, IDisposable? use)
    {
        WorkMeter.ChargeTo(null);
        var game = review.Game;
        using var search = new PositionSearch(game, Visits);
        try
        {
            var board = game.StartingBoard();
            for (int index = 0; index <= game.Moves.Count; index++)
            {
                bool isEnd = index == game.Moves.Count;
                board.GiveTurn(isEnd ? board.ToPlay : game.Moves[index].Colour);
                var evaluation = await core.EvaluateAsync(search, board, lifetime.ApplicationStopping);
                review = review with { Positions = review.Positions.Add(evaluation with { Ownership = null }) };
                _reviews.Set(key, review);
                if (!isEnd)
                    board.Play(game.Moves[index]);
            }
        }
        catch (Exception error)
        {
            _reviews.Set(key, review with { HasFailed = true });
            if (!lifetime.ApplicationStopping.IsCancellationRequested)
                logger.Failure(error, "A review");
        }
        finally
        {
            use?.Dispose();
        }
    }
}
