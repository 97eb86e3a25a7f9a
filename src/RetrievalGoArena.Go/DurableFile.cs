using System.Runtime.InteropServices;
using System.Text;

namespace RetrievalGoArena.Go;

/// <summary>Writes files so that a crash or a power cut leaves the old content or the new, never a part.</summary>
public static class DurableFile
{
    public const string PartialSuffix = ".partial";

    public static void Write(string path, string text, UnixFileMode? mode = null) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)), mode);

    public static void Write(string path, Action<Stream> write, UnixFileMode? mode = null) =>
        Write(path, (_, stream) => write(stream), mode);

    /// <summary>For a library that opens the file itself.</summary>
    public static void WriteByName(string path, Action<string> write) => Write(path, (name, _) => write(name), null);

    private static void Write(string path, Action<string, Stream> write, UnixFileMode? mode)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        string partial = $"{path}.{Guid.NewGuid():N}{PartialSuffix}";
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite,
        };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = mode;
        try
        {
            using (var stream = new FileStream(partial, options))
            {
                write(partial, stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }

        FlushFolder(folder);
    }

    /// <summary>A new name lasts only once its folder is flushed, and .NET cannot open a folder.</summary>
    public static void FlushFolder(string folder)
    {
        if (OperatingSystem.IsWindows())
            return;
        int descriptor = Open(Encoding.UTF8.GetBytes(folder + '\0'), 0);
        if (descriptor < 0)
            return;
        _ = Sync(descriptor);
        _ = Close(descriptor);
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync")]
    private static extern int Sync(int descriptor);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
