using Grpc.Core;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Common;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <summary>Answers a visitor who asks about one position, or for a hint.</summary>
internal sealed class PositionAnalyses(AnalysisCore core, TimeProvider time)
{
    public const int Visits = 400;

    public static readonly QuotaLimit ForEach = new(AtOnce: 3, PerDay: 2000);
    public static readonly QuotaLimit ForAll = new(AtOnce: 24, PerDay: 40_000);

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly Quota _quota = new("analyses", ForEach, ForAll, time);
    private readonly BoundedCache<Evaluation> _recent = new(capacity: 500);

    /// <param name="address">Null for the admin, who has no quota.</param>
    /// <exception cref="InputException">The analysis is refused.</exception>
    public async Task<Evaluation> EvaluateAsync(GameRecord game, Board board, string? address, CancellationToken left)
    {
        PositionSearch.RequirePlayable(game);
        string key = $"{game.Size} {game.TotalKomi} {game.Handicap} {game.IsTerritory} {game.Rules} {board.EvaluationHash}";

        // A position that came about in another way may have had other moves open under superko.
        if (_recent.Find(key) is { } known && known.Moves.All(move => board.IsLegal(move.Point)))
            return known;
        if (!core.IsAvailable)
            throw Busy();

        using var use = address is null ? null : _quota.Begin(address);
        using var search = new PositionSearch(game, Visits);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(left);
        stop.CancelAfter(Patience);
        try
        {
            var evaluation = await core.EvaluateAsync(search, board, stop.Token);
            _recent.Set(key, evaluation);
            return evaluation;
        }
        catch (OperationCanceledException) when (!left.IsCancellationRequested)
        {
            throw Busy();
        }
    }

    private RefusalException Busy() =>
        new(
            StatusCode.ResourceExhausted,
            core.IsAvailable
                ? "The server is too busy to analyse this position: ask again later."
                : "Games on a clock need every core at the moment: ask again when they have ended."
        );
}
