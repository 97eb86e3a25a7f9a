namespace RetrievalGoArena.Agent.Network;

/// <summary>Recent verdicts, by a hash of what was judged. Threads share it without a lock.</summary>
public sealed class VerdictCache(int size)
{
    private readonly Entry?[] _entries = new Entry?[size];

    public Verdict? Find(ulong key) => _entries[key % (ulong)size] is { } entry && entry.Key == key ? entry.Verdict : null;

    public void Keep(ulong key, Verdict verdict) => _entries[key % (ulong)size] = new Entry(key, verdict);

    private sealed record Entry(ulong Key, Verdict Verdict);
}
