using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Server.Web.Events;

/// <summary>Says why an unfinished tournament has no game in play.</summary>
internal sealed class WaitingReasons(TournamentManager manager, LiveGames live, GameArchive archive, MemoryService memory)
{
    /// <summary>Null while it plays, and once it has ended.</summary>
    public string? Of(StoredTournament tournament)
    {
        if (tournament.Problem.Length > 0)
            return tournament.Problem;
        if (tournament.State is not (TournamentState.Running or TournamentState.Paused))
            return null;
        if (!manager.IsRunning(tournament.Id))
            return "Play is paused until the arena's admin resumes it.";
        if (archive.Problem is not null)
            return "Play is paused, because the server's disk cannot be written.";
        if (manager.AwaitedBots(tournament.Id) is { Count: > 0 } awaited)
            return $"Play is waiting for these bots to connect: {string.Join(", ", awaited)}.";

        var games = live.All.Where(entry => entry.Tournament == tournament.Id).ToList();
        if (games.Count > 0)
            return games.TrueForAll(entry => entry.Game.AwaitsWorker) ? "Play is waiting for a worker to take a game." : null;
        var config = tournament.Config!;
        if (config.Open)
            return "The ladder is waiting for a bot that is free to play.";
        if (config.HasLearner() && memory.Status.Owed > 0)
            return "Play is waiting while the memory learns the last games.";
        bool hasBots = config.Engines.Any(engine => engine.Kind == EngineKind.Remote);
        return hasBots ? "Play is waiting for a bot to be free." : null;
    }
}
