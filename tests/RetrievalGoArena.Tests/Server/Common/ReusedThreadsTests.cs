using RetrievalGoArena.Server.Common;

namespace RetrievalGoArena.Tests;

public class ReusedThreadsTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5000)]
    public async Task No_task_waits_for_another_to_end(int keptMilliseconds)
    {
        var threads = new ReusedThreads(TimeSpan.FromMilliseconds(keptMilliseconds));
        var random = new Random(1);
        for (int round = 0; round < 200; round++)
        {
            int count = random.Next(1, 9);
            using var together = new Barrier(count);
            var tasks = Enumerable.Range(0, count).Select(_ => threads.Run(() => together.SignalAndWait(Patience)));
            Assert.DoesNotContain(false, await Task.WhenAll(tasks).WaitAsync(Patience));
        }
    }

    [Fact]
    public async Task Tasks_in_a_row_share_threads_even_after_one_has_failed()
    {
        var threads = new ReusedThreads(Patience);
        await Assert.ThrowsAsync<InvalidOperationException>(() => threads.Run<int>(() => throw new InvalidOperationException()));
        var used = new HashSet<Thread>();
        for (int task = 0; task < 100; task++)
            used.Add(await threads.Run(() => Thread.CurrentThread));
        Assert.InRange(used.Count, 1, 50);
    }

    [Fact]
    public async Task An_idle_thread_ends()
    {
        var thread = await new ReusedThreads(TimeSpan.Zero).Run(() => Thread.CurrentThread);
        Assert.True(await Task.Run(() => thread.Join(Patience)));
    }
}
