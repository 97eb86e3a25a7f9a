using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Hands a tournament's finished game to the learning pipeline, and counts and logs it.</summary>
internal sealed class GameRecorder(
    LearningPipeline pipeline,
    GameViews views,
    ArenaMetrics metrics,
    TimeProvider time,
    ILogger<GameRecorder> logger
)
{
    /// <summary>Completes when the game is on disk.</summary>
    public async Task<V1.Game> StoreAsync(TournamentSession session, ScheduledGame scheduled, FinishedGame finished)
    {
        var played = finished.Played;
        bool fitsMemory = MemoryService.Takes(played.Record.Size) || session.Config.Engines.Any(engine => engine.HasMemory());
        var row = await pipeline.StoreAsync(
            new NewGame(played.Record, session.Id, finished.Black, finished.White)
            {
                Round = scheduled.Round,
                Number = scheduled.Number,
                Reason = played.Reason,
                Time = time.GetUtcNow(),
                IsRated = session.Config.Tuning is null,
                IsForMemory = fitsMemory && session.Config.Learning.Takes(scheduled.Black, scheduled.White),
                Extras = new GameExtras(played.Log, finished.Worker),
                Insights = played.Insights,
            }
        );
        metrics.GameStored(played);
        var game = views.Describe(row);
        logger.GameStored(game.Id, game.Tournament, game.Black, game.White, game.Result, game.Reason);
        return game;
    }
}
