using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Microsoft.ML.OnnxRuntime;
using Onnx;

namespace RetrievalGoArena.Agent.Network;

/// <summary>Where networks run: CUDA where it works, else the CPU.</summary>
public static class Device
{
    private static readonly Lazy<string?> WhyNotCuda = new(ProbeCuda);

    public static bool IsCuda => WhyNotCuda.Value is null;

    private static bool HasDriver => NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1", out _);

    private static bool HasVnni => AvxVnni.IsSupported || (Avx512F.IsSupported && (X86Base.CpuId(7, 0).Ecx & (1 << 11)) != 0);

    /// <summary>The device in use, and if that is the CPU, what CUDA lacks.</summary>
    public static string Describe() => IsCuda ? "CUDA" : $"CPU, with the int8 model. {WhyNotCuda.Value}";

    /// <param name="graph">The graph that the session will run, if it is known.</param>
    internal static SessionOptions Options(bool cuda, GraphProto? graph = null)
    {
        InferenceRuntime.Start();

        // One thread a call: games and search threads already fill the cores.
        var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };

        // This chooses kernels that cannot overflow. They are half as fast, so only a graph that needs them gets them.
        if (X86Base.IsSupported && !HasVnni && graph is not null && Int8Overflow.IsPossible(graph))
            options.AddSessionConfigEntry("session.x64quantprecision", "1");
        if (cuda)
            options.AppendExecutionProvider_CUDA();
        return options;
    }

    private static string? ProbeCuda()
    {
        if (Environment.GetEnvironmentVariable("ARENA_DEVICE") == "cpu")
            return "ARENA_DEVICE=cpu rules CUDA out.";
        if (!HasDriver)
            return "No NVIDIA driver was found.";
        if (!InferenceRuntime.Start().GetAvailableProviders().Contains("CUDAExecutionProvider"))
            return "This is the CPU build: for CUDA, publish the arena from its source.";
        return CudaProbe.Failure(() => Options(cuda: true)) is { } failure
            ? $"CUDA did not start ({failure}): it needs CUDA 13, cuDNN 9 and a driver that supports them."
            : null;
    }
}
