using System.Runtime.CompilerServices;

namespace RetrievalGoArena.Training.Native;

/// <summary>
/// Keeps the finalizer thread waiting until this is disposed of. TorchSharp lets go of the scalars that it passes to libtorch,
/// so a finalizer can free one in the middle of a call, which on a busy machine ends a run within the hour.
/// </summary>
internal sealed class FinalizerPause : IDisposable
{
    private readonly TaskCompletionSource _entered = new();
    private readonly TaskCompletionSource _released = new();

    public FinalizerPause()
    {
        do
        {
            Abandon(this);
            GC.Collect(0);
        } while (!_entered.Task.Wait(TimeSpan.FromMilliseconds(200)));
    }

    public void Dispose()
    {
        _released.TrySetResult();
        GC.WaitForPendingFinalizers();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(FinalizerPause pause) => _ = new Obstacle(pause);

    private sealed class Obstacle(FinalizerPause pause)
    {
        ~Obstacle()
        {
            pause._entered.TrySetResult();
            pause._released.Task.Wait();
        }
    }
}
