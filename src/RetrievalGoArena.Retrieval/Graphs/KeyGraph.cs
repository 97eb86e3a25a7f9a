using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cloud.Unum.USearch;

namespace RetrievalGoArena.Retrieval.Graphs;

/// <summary>A memory-mapped HNSW graph over one segment's keys. Its finalizer unmaps it, once no game holds it.</summary>
public sealed class KeyGraph
{
    /// <summary>USearch has room for one search a core, and does not make a further one wait.</summary>
    private static readonly SemaphoreSlim Searches = new(Environment.ProcessorCount);

    private readonly USearchIndex _index;

    /// <summary>USearch keeps at least 64 candidates unless it is told otherwise, and then it keeps as many as are asked for.</summary>
    private KeyGraph(USearchIndex index)
    {
        _index = index;
        ChangeExpansion(Handle(index), 1, out _);
    }

    /// <summary>Without USearch's native library, every segment is scanned.</summary>
    public static bool IsSupported => WhyUnsupported is null;

    /// <summary>What keeps USearch from loading, and what to do about it.</summary>
    public static string? WhyUnsupported { get; } = Probe();

    /// <summary>Returns null if USearch cannot open the file, as with a path that Windows's code page cannot spell.</summary>
    /// <param name="path">A file whose hash has been checked: native code follows its links blindly.</param>
    public static KeyGraph? Open(string path)
    {
        try
        {
            return new KeyGraph(new USearchIndex(path, view: true));
        }
        catch (USearchException)
        {
            return null;
        }
    }

    /// <summary>
    /// The indexes of about the nearest positions, nearest first, with their <see cref="Keys.Key.SquaredSteps"/>. Asking for more makes
    /// the search more thorough.
    /// </summary>
    public (ulong[] Positions, float[] Steps) Search(sbyte[] key, int count)
    {
        Searches.Wait();
        try
        {
            _index.Search(key, count, out ulong[] positions, out float[] steps);
            return (positions, steps);
        }
        finally
        {
            Searches.Release();
            GC.KeepAlive(_index);
        }
    }

    /// <summary>The C# wrapper offers neither its handle nor this call.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_index")]
    private static extern ref IntPtr Handle(USearchIndex index);

    [DllImport("libusearch_c", EntryPoint = "usearch_change_expansion_search")]
    private static extern void ChangeExpansion(IntPtr index, nuint candidates, out IntPtr error);

    private static string? Probe()
    {
        if (NativeLibrary.TryLoad("libusearch_c", typeof(USearchIndex).Assembly, searchPath: null, out _))
            return null;
        if (RuntimeInformation.ProcessArchitecture != (OperatingSystem.IsMacOS() ? Architecture.Arm64 : Architecture.X64))
            return "USearch has no build for this processor.";
        if (OperatingSystem.IsWindows())
            return "USearch does not load: install Microsoft's Visual C++ Redistributable.";
        return OperatingSystem.IsLinux()
            ? "USearch does not load: install libgomp.so.1, which Debian and Ubuntu call libgomp1."
            : "USearch does not load: install the arena again.";
    }
}
