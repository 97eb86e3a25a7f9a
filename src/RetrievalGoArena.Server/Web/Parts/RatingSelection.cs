using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Web.Parts;

/// <summary>Which ratings a table or a chart shows. Both ask here, so that they agree.</summary>
/// <param name="Size">Zero for every size in a tournament, and for the busiest on the leaderboard.</param>
internal sealed record RatingSelection(RatingQuery Query, int Size, Func<Rating, bool> IsShown)
{
    /// <summary>A ladder shows its players' rows of the leaderboard, and any other tournament the ratings of its own games.</summary>
    /// <returns>Null while a ladder's players are being worked out.</returns>
    public static async Task<RatingSelection?> OfAsync(ArenaStore store, RatingCache ratings, string tournament, TimeSpan patience)
    {
        if (tournament.Length == 0)
            return OfLeaderboard(size: 0, withAllVersions: false);
        var own = new RatingQuery(tournament);
        var config = store.Tournaments.FirstOrDefault(stored => stored.Name == tournament)?.Config;
        if (config is not { Anchor: null } || !config.CreateFormat().PairsOnDemand)
            return new RatingSelection(own, Size: 0, _ => true);
        if (await ratings.LatestAsync(own, patience) is not { } report)
            return null;
        HashSet<(string, int)> members = [.. report.BySize.Where(rating => rating.Newest).Select(rating => (rating.Engine, rating.Version))];
        return new RatingSelection(new RatingQuery(), config.Size, rating => members.Contains((rating.Engine, rating.Version)));
    }

    public static RatingSelection OfLeaderboard(int size, bool withAllVersions) =>
        new(new RatingQuery(), size, rating => withAllVersions || rating.Newest);

    /// <summary>The size with the most games between engines, or failing that the most imported ones.</summary>
    public static int BusiestSize(RatingReport report) =>
        report
            .BySize.GroupBy(rating => (rating.Imported, rating.Size))
            .MaxBy(rows => (!rows.Key.Imported, rows.Sum(rating => rating.Games)))
            ?.Key.Size ?? 0;

    public List<RatingGroup> GroupsIn(RatingReport report)
    {
        int size = Size == 0 && Query.Tournament.Length == 0 ? BusiestSize(report) : Size;
        return Leaderboard.Groups(report.BySize, rating => (size == 0 || rating.Size == size) && IsShown(rating));
    }
}
