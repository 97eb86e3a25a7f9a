using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Finds the rating to tell a bot, which is the one that the pages show.</summary>
internal sealed class BotRatings(ArenaStore store, RatingCache ratings)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    /// <summary>Ratings that take longer than this are not worked out afresh for every game.</summary>
    private static readonly TimeSpan Quick = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan PatienceAtStart = TimeSpan.FromMilliseconds(100);

    /// <summary>The newest version of each engine that has a rating on a game's board.</summary>
    public async Task<List<Rating>> BeforeAsync(BotGame game)
    {
        var tournament = store.Tournaments.First(tournament => tournament.Name == game.Tournament);
        var report = await ratings.LatestAsync(RatingQuery.ForPlayersOf(tournament), PatienceAtStart);
        return [.. report?.BySize.Where(rating => rating.Size == game.Size && rating is { Newest: true, Imported: false }) ?? []];
    }

    /// <summary>Null if the bot has none there, or if none can be had in time.</summary>
    public async Task<Rating?> AfterAsync(int gameId, string bot)
    {
        var game = store.Games.Rows[gameId - 1];
        var player = store.Players[game.Black].Name == bot ? store.Players[game.Black] : store.Players[game.White];
        var query = RatingQuery.ForPlayersOf(store.Tournaments[game.Tournament]);
        var report = await ratings.LatestAsync(query, Patience);
        if (report?.Effort < Quick)
            report = await ratings.CurrentAsync(query, acceptsOlder: false, CancellationToken.None);
        return report?.Find(bot, player.Version, game.Size);
    }
}
