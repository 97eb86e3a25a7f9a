using System.Collections.Concurrent;
using System.Linq.Expressions;
using RetrievalGoArena.Server.Common;

namespace RetrievalGoArena.Server.Jobs;

/// <summary>Work whose job holds nothing but an id. What it is to do, and its report, are JSON.</summary>
/// <param name="Job">Makes the job from the id.</param>
/// <param name="Describe">For a worker that claims it.</param>
/// <param name="DoHere">For the server, where the job is in its own queue.</param>
/// <param name="Unclaimed">Told once if nobody has taken it for a while.</param>
/// <param name="Progressed">Hears what a worker says while it works.</param>
internal sealed record Ticket(
    string Queue,
    Func<string, Expression<Action<IArenaJobs>>> Job,
    Func<string> Describe,
    Func<CancellationToken, string>? DoHere = null,
    Action? Unclaimed = null,
    Action<string>? Progressed = null
);

internal sealed class JobFailedException(string reason) : Exception($"its job failed: {reason}");

/// <summary>Hangfire decides who does a ticket and when to try again. The first report settles it.</summary>
internal sealed class JobBroker(JobQueue jobs, TimeProvider time)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<string, Open> _open = new();

    /// <exception cref="JobFailedException">Its job has failed for good.</exception>
    public async Task<string> RunAsync(Ticket ticket, CancellationToken abandon)
    {
        string id = Guid.NewGuid().ToString("N");
        long started = time.GetTimestamp();
        var open = new Open(ticket, abandon);
        _open[id] = open;
        var report = open.Report.Task;
        try
        {
            string? job = null;
            while (!report.IsCompleted)
            {
                var (progress, reason) = job is null
                    ? (JobProgress.Over, "")
                    : await Task.Run(() => jobs.ProgressOf(job), abandon);
                if (progress == JobProgress.Failed)
                    throw new JobFailedException(reason);
                if (progress == JobProgress.Over && !report.IsCompleted)
                    job = await Task.Run(() => jobs.TryEnqueue(ticket.Queue, ticket.Job(id)), abandon);
                if (!open.IsNoticed && time.GetElapsedTime(started) >= 10 * CheckInterval)
                {
                    open.IsNoticed = true;
                    ticket.Unclaimed?.Invoke();
                }

                await report.WaitUpTo(CheckInterval, abandon);
            }

            return await report;
        }
        finally
        {
            _open.TryRemove(id, out _);
        }
    }

    /// <summary>Null for a ticket that has been settled or dropped.</summary>
    public string? Claim(string id)
    {
        if (!_open.TryGetValue(id, out var open) || open.Report.Task.IsCompleted)
            return null;
        open.IsNoticed = true;
        return open.Ticket.Describe();
    }

    public bool Report(string id, string json) => _open.TryGetValue(id, out var open) && open.Report.TrySetResult(json);

    public void ReportProgress(string id, string json) => _open.GetValueOrDefault(id)?.Ticket.Progressed?.Invoke(json);

    public void DoHere(string id, CancellationToken cancel)
    {
        if (!_open.TryGetValue(id, out var open) || open.Ticket.DoHere is not { } work)
            return;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, open.Abandon);
        open.Report.TrySetResult(work(either.Token));
    }

    private sealed record Open(Ticket Ticket, CancellationToken Abandon)
    {
        public TaskCompletionSource<string> Report { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public bool IsNoticed { get; set; }
    }
}
