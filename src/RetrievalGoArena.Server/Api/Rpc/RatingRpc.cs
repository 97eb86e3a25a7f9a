using Grpc.Core;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Ratings;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Rpc;

/// <summary>
/// Later pages come from the report that gave the first, unless someone has asked for a newer one since. The anchor's rating
/// only moves the scale, so it is added to each page and needs no fit of its own.
/// </summary>
internal sealed class RatingRpc(RatingCache cache, BotRegistry bots) : RatingService.RatingServiceBase
{
    public override async Task<ListRatingsResponse> ListRatings(ListRatingsRequest request, ServerCallContext context)
    {
        var report = await cache.CurrentAsync(QueryOf(request.Scope), request.PageToken.Length > 0, context.CancellationToken);
        var listed = request.Scope?.BySize == true ? report.BySize : report.Ratings;
        var (ratings, next) = RpcEndpoints.Page(listed, request.PageSize, request.PageToken);
        return new ListRatingsResponse
        {
            Ratings = { ratings.Select(rating => report.WithAnchorAt(request.Scope?.AnchorElo ?? 0, WithPresence(rating))) },
            NextPageToken = next,
            BlackAdvantage = Math.Round(report.BlackAdvantage, 1),
            Warnings = { report.Warnings },
        };
    }

    public override async Task<ListRatingHistoryResponse> ListRatingHistory(
        ListRatingHistoryRequest request,
        ServerCallContext context
    )
    {
        var query = QueryOf(request.Scope);
        var history = await cache.CurrentHistoryAsync(query, request.PageToken.Length > 0, context.CancellationToken);
        var (points, next) = RpcEndpoints.Page(history.Points, request.PageSize, request.PageToken);
        return new ListRatingHistoryResponse
        {
            Points = { points.Select(point => history.Report.WithAnchorAt(request.Scope?.AnchorElo ?? 0, point)) },
            NextPageToken = next,
        };
    }

    public override async Task<ListHeadToHeadResponse> ListHeadToHead(ListHeadToHeadRequest request, ServerCallContext context)
    {
        var report = await cache.CurrentAsync(QueryOf(request.Scope), request.PageToken.Length > 0, context.CancellationToken);
        var (records, next) = RpcEndpoints.Page(report.HeadToHead, request.PageSize, request.PageToken);
        return new ListHeadToHeadResponse { Records = { records }, NextPageToken = next };
    }

    private Rating WithPresence(Rating rating) => rating.HasOnline ? new Rating(rating) { Online = bots.IsConnected(rating.Engine) } : rating;

    private static RatingQuery QueryOf(RatingScope? scope)
    {
        if (scope is null)
            return new RatingQuery();
        if (scope.Anchor.Length > 0 && !double.IsFinite(scope.AnchorElo))
            throw new InputException("The anchor's rating must be a number.");
        return new RatingQuery(scope.Tournament, scope.ThroughRound, scope.Size, scope.Anchor);
    }
}
