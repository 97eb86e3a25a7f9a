using System.Runtime.InteropServices;
using Cloud.Unum.USearch;

namespace RetrievalGoArena.Retrieval.Graphs;

/// <summary>A memory-mapped HNSW graph over one segment's keys. Its finalizer unmaps it, once no game holds it.</summary>
public sealed class KeyGraph
{
    /// <summary>USearch has room for one search a core, and does not make a further one wait.</summary>
    private static readonly SemaphoreSlim Searches = new(Environment.ProcessorCount);

    private readonly USearchIndex _index;

    private KeyGraph(USearchIndex index) => _index = index;

    /// <summary>USearch comes built for three platforms. The others scan every segment.</summary>
    public static bool IsSupported { get; } =
        (RuntimeInformation.ProcessArchitecture, OperatingSystem.IsMacOS())
        is
            (Architecture.X64, false)
            or
            (Architecture.Arm64, true);

    /// <param name="path">A file whose hash has been checked: native code follows its links blindly.</param>
    public static KeyGraph Open(string path) => new(new USearchIndex(path, view: true));

    /// <summary>The indexes of about the nearest positions.</summary>
    public ulong[] Search(sbyte[] key, int count)
    {
        Searches.Wait();
        try
        {
            _index.Search(key, count, out ulong[] positions, out _);
            return positions;
        }
        finally
        {
            Searches.Release();
            GC.KeepAlive(_index);
        }
    }
}
