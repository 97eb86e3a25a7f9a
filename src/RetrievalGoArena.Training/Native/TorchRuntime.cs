using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using TorchSharp;

namespace RetrievalGoArena.Training.Native;

/// <summary>Makes libtorch ready. Call it before anything touches a tensor.</summary>
internal static class TorchRuntime
{
    private const int TrimThreshold = -1;
    private const int TopPadding = -2;
    private const int MapThreshold = -3;

    /// <summary>bfloat16 is four times as fast where the processor has it, and far slower where it does not.</summary>
    public static bool HasBfloat16 => Avx512F.IsSupported && (X86Base.CpuId(7, 1).Eax & (1 << 5)) != 0;

    public static void Start(int threads)
    {
        if (
            RuntimeInformation.RuntimeIdentifier is not ("linux-x64" or "win-x64" or "osx-arm64")
            && !File.Exists(NativePath("libtorch.so"))
        )
            throw new InputException(
                $"libtorch has no package for {RuntimeInformation.RuntimeIdentifier}: train on linux-x64, win-x64 or osx-arm64."
            );
        if (OperatingSystem.IsLinux())
        {
            LibstdcxxFix.ApplyIfNeeded(NativePath("libLibTorchSharp.so"));

            // Otherwise glibc hands every freed tensor back to the kernel, and page faults take a fifth of the time.
            _ = SetAllocatorOption(MapThreshold, 32 << 20);
            _ = SetAllocatorOption(TrimThreshold, 1 << 30);
            _ = SetAllocatorOption(TopPadding, 64 << 20);
        }

        torch.set_num_threads(threads);
    }

    private static string NativePath(string name) => Path.Combine(AppContext.BaseDirectory, name);

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetAllocatorOption(int option, int value);
}
