using System.Runtime.InteropServices;

namespace RetrievalGoArena.Engines.Processes;

internal static class Posix
{
    private const int KillSignal = 9;
    private const short Readable = 1;

    /// <summary>Kills a process, or with a negative id its whole group. One that is gone already is no error.</summary>
    public static void Kill(int id) => _ = Signal(id, KillSignal);

    /// <summary>Whether a read would return at once, with data or with the end of the stream.</summary>
    public static bool WaitToRead(SafeHandle pipe, int milliseconds)
    {
        var request = new PollRequest { Descriptor = (int)pipe.DangerousGetHandle(), Events = Readable };
        return Poll(ref request, 1, milliseconds) > 0;
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int id, int signal);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short Happened;
    }
}
