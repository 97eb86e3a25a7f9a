using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Has an analyst's order done as a job, on the server or on a worker, for reanalysis and for study.</summary>
internal sealed class AnalysisJobs(DataFolder folder, MemoryService memory, JobBroker broker, WorkerDispatcher workers, TimedGames timed)
{
    /// <summary>How long past its budget a job that nobody has taken is waited for.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    public async Task<AnalysisReport> RunAsync(AnalysisOrder order, EngineSpec analyst, int size, bool onWorkers, CancellationToken cancel)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(TimeSpan.FromSeconds(order.Seconds) + Grace);
        string Work(CancellationToken stop)
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, order.IsStudy ? timed.AnyGameToken : timed.Token);
            return StoredJson.Write(Analyst.Run(order, analyst, memory.Writer.OpenCurrent, folder.Scratch, either.Token));
        }

        try
        {
            var ticket = new Ticket(
                onWorkers ? GameQueues.For([analyst]) : JobQueue.ServerQueue,
                id => arena => arena.Reanalyse(id, CancellationToken.None),
                () => StoredJson.Write(new ClaimedAnalysis(order, workers.Describe(analyst, size, _ => memory.Writer.Current))),
                Work
            );
            return StoredJson.Read<AnalysisReport>(await broker.RunAsync(ticket, patience.Token));
        }
        catch (Exception error)
            when (error is JobFailedException || (error is OperationCanceledException && !cancel.IsCancellationRequested))
        {
            string late = onWorkers ? "no worker that has it answered in time" : "it did not get its turn on the server in time";
            return new AnalysisReport([], 0, error is OperationCanceledException ? late : error.Message);
        }
    }
}
