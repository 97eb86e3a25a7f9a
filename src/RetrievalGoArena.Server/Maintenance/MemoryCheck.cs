using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Server.Maintenance;

/// <summary>
/// One check of the memory's files against the learning queue. It takes no lock, since hashing is slow and a learner needs the
/// writer's lock to start a game. So a problem counts only if its version did not change while it was read.
/// </summary>
internal sealed class MemoryCheck(ArenaStore store, MemoryWriter writer, CancellationToken cancel)
{
    private readonly MemoryFolder _folder = writer.Folder;
    private readonly Dictionary<string, (int[] Games, SegmentEntry Counts)> _segments = [];
    private List<(int Id, int Size)> _queue = [];

    public static bool HasKeyModel(MemoryFolder folder, MemoryVersion version) =>
        (version.KeyModel == ShippedFiles.KeyModelId || HasModel(folder, version.KeyModel))
        && (version.Network is null || HasModel(folder, version.Network));

    public IEnumerable<string> Problems() => _folder.Numbers().Select(CheckVersion).OfType<string>().Concat(CheckNeededVersions());

    private static bool HasModel(MemoryFolder folder, string hash) =>
        folder.HasKeys(hash) && EngineFingerprint.OfFile(folder.KeysPath(hash)) == hash;

    private string? CheckVersion(int number)
    {
        while (true)
        {
            byte[]? before = ReadList(number);
            if (before is null)
                return null;
            string? problem = FindProblem(number);
            if (problem is null || (ReadList(number) is { } after && after.AsSpan().SequenceEqual(before)))
                return problem;
        }
    }

    private byte[]? ReadList(int number)
    {
        try
        {
            return File.ReadAllBytes(_folder.VersionPath(number));
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private string? FindProblem(int number)
    {
        bool isCurrent = number == writer.Current.Number;
        string remedyIfOld = $"Only a frozen engine can still need it: restore a backup, or delete '{_folder.VersionPath(number)}'.";
        string Problem(string damage, string remedy) => $"Memory version {number}: {damage} {(isCurrent ? remedy : remedyIfOld)}";
        const string Refresh = "Run 'arena index refresh' to rebuild it.";
        try
        {
            var version = _folder.ReadVersion(number);
            if (!HasKeyModel(_folder, version))
                return Problem("its key model or network is missing or damaged.", "Restore a backup, or delete the memory folder to have it rebuilt.");
            if (!HoldsItsGames(version))
                return Problem("it does not hold each of its games exactly once.", "Run 'arena index rebuild'.");
            bool lacksGraph = isCurrent && version.Segments.Any(entry => entry.Graph is { } graph && _folder.SoundGraph(graph) is null);
            return lacksGraph ? Problem("a graph is missing or damaged.", Refresh) : null;
        }
        catch (Exception error) when (error is InvalidDataException or FileNotFoundException)
        {
            return Problem(error.Message, Refresh);
        }
    }

    /// <summary>Whether each segment holds its range of the queue in order, apart from games that were excluded or pruned.</summary>
    private bool HoldsItsGames(MemoryVersion version)
    {
        if (_queue.Count < version.Learned())
            _queue = [.. store.Games.Rows.Where(row => row.LearnOrder > 0).OrderBy(row => row.LearnOrder).Select(row => (row.Id, (int)row.Size))];
        var covered = new List<int>();
        foreach (var entry in version.Segments)
        {
            var (all, counts) = ContentOf(entry.Id);
            int[] games = [.. all.Where(id => id > 0)];
            var queued = _queue.Take(entry.After..entry.Learned).Where(game => game.Size == entry.Size).Select(game => game.Id).ToList();
            bool holds =
                (entry.Games, entry.Positions, entry.Size) == (counts.Games, counts.Positions, counts.Size)
                && games.SequenceEqual(queued.Where(games.ToHashSet().Contains))
                && (entry.IsPruned || MemoryGameReader.ExclusionHashOf(queued.Except(games)) == entry.ExclusionHash);
            if (!holds)
                return false;
            covered.AddRange(queued);
        }

        return covered.Count == version.Learned() && covered.Distinct().Count() == covered.Count;
    }

    private (int[] Games, SegmentEntry Counts) ContentOf(string id)
    {
        cancel.ThrowIfCancellationRequested();
        if (_segments.TryGetValue(id, out var known))
            return known;
        var segment = _folder.ReadSegment(id);
        _segments[id] = ([.. segment.Games.Select(game => game.Id)], SegmentEntry.Of(id, segment, 0, 0, 0));
        return _segments[id];
    }

    /// <summary>The versions that engines play with must be there.</summary>
    private IEnumerable<string> CheckNeededVersions()
    {
        bool IsLost(int number) => !File.Exists(_folder.VersionPath(number));
        if (IsLost(writer.Current.Number))
            yield return "The memory's newest version has been deleted. Restart the server, and its games are learned again.";
        if (_folder.Pinned is { } pinned && IsLost(pinned))
            yield return $"The pinned memory version {pinned} is missing. Restore a backup, or delete '{_folder.PinPath}'.";
        if (_folder.Pinned is null && File.Exists(_folder.PinPath) && new FileInfo(_folder.PinPath).Length > 0)
            yield return $"'{_folder.PinPath}' is damaged, so nothing is pinned. Run 'arena index pin' again, or 'arena index unpin'.";
        foreach (var tournament in store.Tournaments.Where(known => known.State is TournamentState.Running or TournamentState.Paused))
        {
            var frozen = (tournament.Config?.Engines ?? []).Where(engine => engine.Memory == MemoryUse.Frozen);
            foreach (int number in frozen.Select(engine => engine.MemoryVersion ?? tournament.FirstMemory).Distinct().Where(IsLost))
                yield return $"Memory version {number} is missing, and a frozen engine of '{tournament.Name}' plays with it. "
                    + "Restore a backup, or cancel that tournament.";
        }
    }
}
