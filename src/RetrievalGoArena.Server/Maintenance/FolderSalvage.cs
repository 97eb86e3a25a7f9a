using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Versions;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Salvage;

namespace RetrievalGoArena.Server.Maintenance;

/// <summary>Makes a new data folder from the games, records and memory versions that can still be read in a damaged one.</summary>
public static class FolderSalvage
{
    public static SalvageReport Run(DataFolder damaged, DataFolder target, CancellationToken cancel)
    {
        if (!damaged.Exists)
            throw new InputException($"'{damaged.Path}' is not a data folder: check the path.");
        using var held = damaged.TryHold() ?? throw new InputException($"Another process is using '{damaged.Path}': stop it first.");
        return NewFolder.Fill(target, () =>
        {
            var report = StoreSalvage.Run(damaged, target, cancel);
            int[] lost = CopyMemory(new MemoryFolder(damaged.Path), new MemoryFolder(target.Path), report.QueueKept);
            string note = $"Memory versions lost: {string.Join(", ", lost)}. 'arena index refresh' learns the saved games again.";
            return lost.Length == 0 ? report : report with { Notes = [.. report.Notes, note] };
        });
    }

    /// <summary>Copies the versions that are whole and whose games kept their ids. Returns the numbers of the others.</summary>
    private static int[] CopyMemory(MemoryFolder from, MemoryFolder to, int queueKept)
    {
        var numbers = from.Numbers();
        var copied = new List<MemoryVersion>();
        foreach (int number in numbers)
            if (TryCopy(from, to, number, queueKept) is { } version)
                copied.Add(version);
        if (from.Pinned is { } pinned && copied.Exists(version => version.Number == pinned))
            to.Pinned = pinned;

        // The numbers go on from the newest, since a frozen engine must never find another memory under its version's number.
        if (numbers is [.., var newest] && copied.LastOrDefault()?.Number != newest)
            to.WriteVersion((copied.LastOrDefault() ?? StarterVersion(to)) with { Number = newest + 1, Created = DateTimeOffset.UtcNow });
        return [.. numbers.Except(copied.Select(version => version.Number))];
    }

    private static MemoryVersion StarterVersion(MemoryFolder to)
    {
        var starter = ShippedMemory.FirstSegment();
        var entry = SegmentEntry.Of(to.WriteSegment(starter), starter, after: 0, learned: 0, exclusionHash: 0);
        return new MemoryVersion(MemoryVersion.CurrentFormat, Number: 1, starter.KeyModel, DateTimeOffset.UtcNow, [entry]);
    }

    /// <summary>Graphs are left behind, and built again.</summary>
    private static MemoryVersion? TryCopy(MemoryFolder from, MemoryFolder to, int number, int queueKept)
    {
        try
        {
            var version = from.ReadVersion(number);
            if (version.Learned() > queueKept || !MemoryCheck.HasKeyModel(from, version))
                return null;
            foreach (var entry in version.Segments.Where(entry => !File.Exists(to.SegmentPath(entry.Id))))
                from.CopySegment(entry.Id, to);
            foreach (string hash in new[] { version.KeyModel, version.Network ?? "" }.Where(from.HasKeys))
            {
                byte[] model = File.ReadAllBytes(from.KeysPath(hash));
                DurableFile.Write(to.KeysPath(hash), stream => stream.Write(model));
            }

            version = version with { Segments = [.. version.Segments.Select(entry => entry with { Graph = null })] };
            to.WriteVersion(version);
            return version;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
