using System.Linq.Expressions;
using Grpc.Core;
using RetrievalGoArena.Server.Hosting;

namespace RetrievalGoArena.Server.Jobs;

/// <summary>A job of which one is under way, however many are waiting for it.</summary>
/// <param name="title">Names it at the start of a sentence.</param>
internal sealed class SingleJob(JobQueue jobs, string queue, Expression<Action<IArenaJobs>> work, string title)
{
    private readonly Lock _asking = new();
    private string? _job;

    public void Ensure()
    {
        lock (_asking)
        {
            var (progress, reason) = _job is null ? (JobProgress.Over, "") : jobs.ProgressOf(_job);
            if (progress == JobProgress.Pending)
                return;
            _job = progress == JobProgress.Failed ? null : jobs.TryEnqueue(queue, work);
            if (progress == JobProgress.Failed)
                throw new RefusalException(
                    StatusCode.Aborted,
                    $"{title} failed: {reason} No game is lost, so mend that and refresh again."
                );
        }
    }
}
