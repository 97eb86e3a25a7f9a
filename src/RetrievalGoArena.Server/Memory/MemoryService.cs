using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>The server's memory: its versions, and which of them engines play with.</summary>
internal sealed class MemoryService
{
    private readonly ArenaStore _store;
    private readonly Lock _changing = new();

    public MemoryService(DataFolder folder, ArenaStore store, ILogger<MemoryService> logger)
    {
        _store = store;
        var files = new MemoryFolder(folder.Path);
        Writer = new MemoryWriter(
            files,
            ShippedFiles.KeyModelId,
            id => ShippedFiles.KeysOf(files, id),
            () => SegmentFile.Write(ShippedMemory.FirstSegment()),
            Frozen,
            logger.MemoryDamaged
        );
        if (Status.Owed < 0)
            throw new InputException(
                $"The memory in '{folder.Path}' holds games that the database lacks: restore a backup, or delete the memory folder to have it rebuilt."
            );
    }

    public MemoryWriter Writer { get; }

    /// <summary>What long work is under way, for people to read.</summary>
    public string Activity { get; set; } = "";

    public MemoryLedger Ledger => _store.Ledgers.FirstOrDefault() ?? new MemoryLedger();

    public IKeyModel Keys => ShippedFiles.KeysOf(Writer.Folder, Writer.Current.KeyModel);

    /// <summary>The version that a learner's next game has.</summary>
    public int InUse => Writer.Folder.Pinned ?? Writer.Current.Number;

    public IndexStatus Status
    {
        get
        {
            var now = Writer.Current;
            return new IndexStatus
            {
                Version = now.Number,
                Positions = now.Positions(),
                Games = now.Games(),
                Segments = now.Segments.Count,
                Owed = _store.Games.QueueLength - now.Learned(),
                Pinned = Writer.Folder.Pinned ?? 0,
                Cap = Ledger.Cap,
                AnalysisSeconds = Math.Round(Ledger.AnalysisSeconds, 2),
                Activity = Activity,
                Shapes = now.Segments.Sum(entry => (long)entry.Shapes),
                StudyLines = now.Segments.Sum(entry => entry.StudyLines),
                StaleShapes = now.Segments.Any(entry => HasStaleShapes(entry, now.Network)),
            };
        }
    }

    /// <summary>Whether games of this size are queued even where no agent with a model of its own plays them.</summary>
    public static bool Takes(int size) => size >= ShippedMemory.SmallestSize;

    /// <param name="network">The hash of the memory's own model, if it has one.</param>
    public IPolicyModel? PolicyFor(int size, string? network) =>
        ShippedMemory.PolicyFor(size, network is not null && Writer.Folder.HasKeys(network) ? Writer.Folder.KeysPath(network) : null);

    public MemoryView OpenInUse() => Writer.Folder.Pinned is { } pinned ? Open(pinned) : Writer.OpenCurrent();

    public MemoryVersion VersionInUse() => Writer.Folder.Pinned is { } pinned ? Kept(pinned) : Writer.Current;

    public MemoryView Open(int version)
    {
        try
        {
            return Writer.Open(version);
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"memory version {version} cannot be opened. {error.Message} Restore a backup, or use another version.",
                error
            );
        }
    }

    public MemoryVersion Kept(int number) =>
        Writer.Kept().FirstOrDefault(version => version.Number == number)
        ?? throw new RefusalException(
            StatusCode.NotFound,
            $"Memory version {number} is not kept: 'arena index versions' lists those that are."
        );

    /// <param name="version">Zero for the newest, whichever that is.</param>
    public void Pin(int version) => Writer.Hold(() => Writer.Folder.Pinned = version == 0 ? null : Kept(version).Number);

    public void Change(Func<MemoryLedger, MemoryLedger> change)
    {
        lock (_changing)
            _store.Ledgers.Save(change(Ledger));
    }

    private static bool HasStaleShapes(SegmentEntry entry, string? network)
    {
        if (entry.Shapes == 0)
            return false;
        string shipped = EngineFingerprint.OfFile(ShippedFiles.ModelOf(EngineKind.Retrieval, entry.Size));
        return entry.Networks.Split(' ').Except([ShippedMemory.NetworkId(shipped), ShippedMemory.NetworkId(network ?? shipped)]).Any();
    }

    private IEnumerable<int> Frozen() =>
        _store
            .Tournaments.Where(tournament => tournament is not ({ State: TournamentState.Cancelled } or { State: TournamentState.Finished, HasReleasedMemory: true }))
            .SelectMany(tournament =>
                (tournament.Config?.Engines ?? [])
                    .Where(engine => engine.Memory == MemoryUse.Frozen)
                    .Select(engine => engine.MemoryVersion ?? tournament.FirstMemory)
            );
}
