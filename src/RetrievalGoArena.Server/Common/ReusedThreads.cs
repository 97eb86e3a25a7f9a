namespace RetrievalGoArena.Server.Common;

/// <summary>
/// Gives every task a thread at once, which the thread pool does not, and keeps a finished task's thread for the next. Starting a
/// thread is a noticeable part of a game between instant engines.
/// </summary>
internal sealed class ReusedThreads(TimeSpan keptFor) : TaskScheduler
{
    /// <summary>Whatever follows a task runs elsewhere, so that its thread is free at once.</summary>
    private const TaskCreationOptions Options = TaskCreationOptions.HideScheduler | TaskCreationOptions.RunContinuationsAsynchronously;

    private readonly Queue<Task> _tasks = new();

    /// <summary>The threads that wait for a task.</summary>
    private int _idle;

    public Task<T> Run<T>(Func<T> work) => Task.Factory.StartNew(work, CancellationToken.None, Options, this);

    protected override void QueueTask(Task task)
    {
        lock (_tasks)
        {
            if (_tasks.Count < _idle)
            {
                _tasks.Enqueue(task);
                Monitor.Pulse(_tasks);
                return;
            }
        }

        new Thread(() => Work(task)) { IsBackground = true, Name = "reused" }.UnsafeStart();
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    protected override IEnumerable<Task> GetScheduledTasks()
    {
        lock (_tasks)
            return [.. _tasks];
    }

    private void Work(Task first)
    {
        for (var task = first; task is not null; task = WaitForTask())
            TryExecuteTask(task);
    }

    private Task? WaitForTask()
    {
        lock (_tasks)
        {
            _idle++;
            Monitor.Wait(_tasks, keptFor);
            _idle--;
            return _tasks.TryDequeue(out var task) ? task : null;
        }
    }
}
