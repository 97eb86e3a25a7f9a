using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Microsoft.ML.OnnxRuntime;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Where networks run: CUDA where it works, else the CPU.</summary>
public static class Device
{
    private static readonly Lazy<bool> Cuda = new(ProbeCuda);

    public static bool IsCuda => Cuda.Value;

    private static bool IsRuledOut => Environment.GetEnvironmentVariable("ARENA_DEVICE") == "cpu";

    private static bool HasDriver => NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1", out _);

    private static bool HasVnni => AvxVnni.IsSupported || (Avx512F.IsSupported && (X86Base.CpuId(7, 0).Ecx & (1 << 11)) != 0);

    /// <summary>The device in use, and if that is the CPU, what CUDA lacks.</summary>
    public static string Describe() =>
        IsCuda
            ? "CUDA"
            : "CPU, with the int8 model. "
                + (
                    IsRuledOut ? "ARENA_DEVICE=cpu rules CUDA out."
                    : !HasDriver ? "No NVIDIA driver was found."
                    : OrtEnv.Instance().GetAvailableProviders().Contains("CUDAExecutionProvider")
                        ? "CUDA did not start: install the CUDA and cuDNN libraries that ONNX Runtime needs."
                    : "This is the CPU build: for CUDA, publish the arena from its source."
                );

    internal static SessionOptions Options(bool cuda)
    {
        // One thread a call: games and search threads already fill the cores.
        var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };

        // On x64 without VNNI, int8 products overflow unless ONNX Runtime takes a slower path.
        if (X86Base.IsSupported && !HasVnni)
            options.AddSessionConfigEntry("session.x64quantprecision", "1");
        if (cuda)
            options.AppendExecutionProvider_CUDA();
        return options;
    }

    private static bool ProbeCuda()
    {
        // ONNX Runtime prints an error when CUDA is asked for and missing, so look for the driver first.
        if (IsRuledOut || !HasDriver)
            return false;
        try
        {
            OrtEnv.Instance().EnvLogLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL;
            Options(cuda: true).Dispose();
            return true;
        }
        catch (Exception error) when (error is OnnxRuntimeException or EntryPointNotFoundException)
        {
            return false;
        }
    }
}
