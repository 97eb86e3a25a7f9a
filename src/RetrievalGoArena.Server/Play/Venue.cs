using RetrievalGoArena.Server.Bots;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Monitoring;
using RetrievalGoArena.Server.Workers;
using RetrievalGoArena.Storage.Folder;

namespace RetrievalGoArena.Server.Play;

/// <summary>The parts of the server that a running tournament uses.</summary>
internal sealed record Venue(
    DataFolder Folder,
    ArenaStore Store,
    GameArchive Archive,
    GameViews Views,
    LiveGames Live,
    MemoryKeeper Memory,
    MemoryRefresher Refresher,
    TimedGames Timed,
    BotRegistry Bots,
    WorkerDesk Workers,
    ArenaMetrics Metrics,
    ILogger<Venue> Logger
);
