using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Storage;

/// <summary>Everything that the arena keeps in LiteDB. Only the process that holds the data folder opens it.</summary>
public sealed class ArenaStore : IDisposable
{
    private readonly Database _database;

    public ArenaStore(DataFolder folder)
    {
        _database = new Database(folder);
        Players = new(_database, "players");
        Engines = new(_database, "engines");
        Tournaments = new(_database, "tournaments");
        Plans = new(_database, "plans");
        Exclusions = new(_database, "exclusions");
        Ledgers = new(_database, "memory");
        Games = new GameStore(_database, Players);
    }

    public Table<Player> Players { get; }

    public Table<RegisteredEngine> Engines { get; }

    public Table<StoredTournament> Tournaments { get; }

    public Table<RoundPlan> Plans { get; }

    public Table<Exclusion> Exclusions { get; }

    /// <summary>One record at most.</summary>
    public Table<MemoryLedger> Ledgers { get; }

    public GameStore Games { get; }

    /// <summary>Copies the database file as of one moment. Writing waits meanwhile.</summary>
    public void CopyTo(Stream target) => _database.CopyTo(target);

    public void Dispose() => _database.Dispose();
}
