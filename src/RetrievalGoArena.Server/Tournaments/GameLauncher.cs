using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Plays a tournament's game on this machine or on a worker, and shows it to spectators meanwhile.</summary>
internal sealed class GameLauncher(
    DataFolder folder,
    LiveGames live,
    TimedGames timed,
    GameThreads threads,
    WorkerDispatcher workers,
    TimeProvider time
)
{
    private readonly ReusedThreads _gameThreads = new(keptFor: TimeSpan.FromSeconds(1));

    public EnginePool CreatePool(TournamentConfig config) =>
        new(folder.Scratch, mostIdle: Math.Min(config.Engines.Count + 1, 8) * config.Concurrency);

    /// <param name="bots">The seats already taken by remote bots.</param>
    public Task<FinishedGame> PlayAsync(
        TournamentSession session,
        int number,
        GameAssignment game,
        IReadOnlyDictionary<Stone, RemoteEngine> bots,
        CancellationToken abandon
    )
    {
        void Update(Func<LiveGame, LiveGame> change) => live.Update(session.Id, number, change);
        var order = game.Order;
        var begun = new LiveGame(order.Start, order.ClockOf(Stone.Black)?.Start(), order.ClockOf(Stone.White)?.Start(), time.GetUtcNow());

        // A bot's stream ends at the server, so its games are played here even when the rest go to workers.
        bool isForWorker = session.Config.Workers && bots.Count == 0;
        live.Begin(session.Id, number, begun with { AwaitsWorker = isForWorker });
        if (isForWorker)
        {
            void Show(GameProgress progress) => Update(_ => progress.ToGame(time.GetUtcNow()));
            return workers.PlayAsync(game, session.MemoryVersionOf, session.Notify, Show, abandon);
        }

        EngineLease? Seated(Stone side) =>
            bots.TryGetValue(side, out var bot)
                ? new EngineLease(bot, new Side(bot.Fingerprint), new EngineSpec(bot.Name, EngineKind.Remote))
                : null;
        MoveWatcher watcher = (move, note, black, white) => Update(shown => shown.After(move, note, black, white, time.GetUtcNow()));
        void Restart(GameRecord start) => Update(shown => shown with { Start = start });
        FinishedGame Play() => GameRunner.Play(game, session.Pool, session.MemoryOf, Seated, watcher, abandon, Restart);
        return _gameThreads.Run(() => timed.During(game, () => threads.During(game, Play)));
    }

    /// <summary>Takes a game off the spectators' pages.</summary>
    public void End(int tournament, int number) => live.End(tournament, number);
}
