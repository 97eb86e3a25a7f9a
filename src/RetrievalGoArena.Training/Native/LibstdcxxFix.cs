using System.Runtime.InteropServices;

namespace RetrievalGoArena.Training.Native;

/// <summary>
/// TorchSharp's native library asks for GLIBCXX_3.4.32 for one symbol that it never calls, and so fails to load on Debian 12.
/// Marking that need as weak lets it load.
/// </summary>
internal static class LibstdcxxFix
{
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const byte Weak = 2;

    private static ReadOnlySpan<byte> Version => "GLIBCXX_3.4.32\0"u8;

    public static void ApplyIfNeeded(string library)
    {
        if (!File.Exists(library) || SystemHasVersion())
            return;
        byte[] elf = File.ReadAllBytes(library);
        if (FindFlags(elf) is not { } flags || elf[flags] == Weak)
            return;
        elf[flags] = Weak;
        try
        {
            // Replaced, never edited: the file may be a hard link into the package cache.
            DurableFile.Write(library, stream => stream.Write(elf));
        }
        catch (UnauthorizedAccessException error)
        {
            throw new InputException(
                $"'{library}' needs a one-byte change for this system's libstdc++: run this once as a user who may write to its folder.",
                error
            );
        }
    }

    private static bool SystemHasVersion() =>
        NativeLibrary.TryLoad("libstdc++.so.6", out nint handle)
        && FindVersionedSymbol(handle, "_ZSt21ios_base_library_initv\0"u8.ToArray(), Version.ToArray()) != 0;

    /// <summary>Where the vna_flags of the version's entry lie in a 64-bit ELF file.</summary>
    private static int? FindFlags(byte[] elf)
    {
        int Word(int at) => BitConverter.ToInt32(elf, at);
        int Half(int at) => BitConverter.ToUInt16(elf, at);
        int Section(int index) => Word(0x28) + (index * Half(0x3A));

        foreach (
            int header in Enumerable.Range(0, Half(0x3C)).Select(Section).Where(header => Word(header + 4) == VersionNeedsSection)
        )
        {
            int strings = Word(Section(Word(header + 0x28)) + 0x18);
            for (int file = Word(header + 0x18), files = Word(header + 0x2C); files > 0; files--, file += Word(file + 12))
            {
                for (int need = file + Word(file + 8), needs = Half(file + 2); needs > 0; needs--, need += Word(need + 12))
                    if (elf.AsSpan(strings + Word(need + 8)).StartsWith(Version))
                        return need + 4;
            }
        }

        return null;
    }

    [DllImport("libdl.so.2", EntryPoint = "dlvsym")]
    private static extern nint FindVersionedSymbol(nint library, byte[] symbol, byte[] version);
}
