using Grpc.Core;

namespace RetrievalGoArena.Server.Common;

/// <summary>How many of something may be under way at once, and how many may begin in a day.</summary>
internal readonly record struct QuotaLimit(int AtOnce, int PerDay);

/// <summary>Holds each address to one limit, and all of them together to another.</summary>
/// <param name="things">What is counted, in the plural.</param>
internal sealed class Quota(string things, QuotaLimit each, QuotaLimit all, TimeProvider time)
{
    private readonly Queue<(DateTimeOffset Time, string Address)> _begun = new();
    private readonly List<string> _running = [];

    /// <summary>Counts one more, which is under way until the result is disposed of.</summary>
    /// <exception cref="RefusalException">That would pass a limit.</exception>
    public IDisposable Begin(string address)
    {
        lock (_running)
        {
            while (_begun.TryPeek(out var oldest) && time.GetUtcNow() - oldest.Time > TimeSpan.FromDays(1))
                _begun.Dequeue();
            if (Problem(address) is { } problem)
                throw new RefusalException(StatusCode.ResourceExhausted, problem);
            _begun.Enqueue((time.GetUtcNow(), address));
            _running.Add(address);
            return new Use(_running, address);
        }
    }

    private string? Problem(string address)
    {
        if (_running.Count(other => other == address) >= each.AtOnce)
            return $"One address may have {each.AtOnce} {things} under way: wait for one to end.";
        if (_begun.Count(begun => begun.Address == address) >= each.PerDay)
            return $"One address may have {each.PerDay:N0} {things} a day: come back tomorrow.";
        if (_running.Count >= all.AtOnce)
            return $"The arena has {all.AtOnce} {things} under way, which is its limit: try again in a minute.";
        return _begun.Count >= all.PerDay ? $"The arena has reached its limit of {all.PerDay:N0} {things} a day: come back tomorrow." : null;
    }

    private sealed class Use(List<string> running, string address) : IDisposable
    {
        public void Dispose()
        {
            lock (running)
                running.Remove(address);
        }
    }
}
