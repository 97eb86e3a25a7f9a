using System.Security.Cryptography;
using System.Text.Json;
using RetrievalGoArena.Go;
using RetrievalGoArena.Storage.Pages;

namespace RetrievalGoArena.Storage.Folder;

/// <summary>The layout of a data folder, its format version, and the locks by which processes share it.</summary>
public sealed class DataFolder
{
    public const int Format = 2;
    public const string MarkerName = "arena.json";
    public const string DatabaseName = StoreFiles.DataName;
    public const string TallyName = StoreFiles.TallyName;

    /// <summary>An empty file that is there while <see cref="NewFolder"/> fills the folder.</summary>
    internal const string UnfinishedName = "restore.unfinished";

    /// <summary>Checks the format before anything in the folder is touched.</summary>
    public DataFolder(string path)
    {
        Path = string.IsNullOrWhiteSpace(path)
            ? throw new InputException("--data is empty: name a folder.")
            : System.IO.Path.GetFullPath(path);
        if (File.Exists(Path))
            throw new InputException($"'{Path}' is a file: give --data a folder.");
        ReadFormat();
    }

    public string Path { get; }

    public bool Exists => File.Exists(In(MarkerName)) || File.Exists(In(DatabaseName)) || IsUnfinished;

    /// <summary>For files that can be made again, such as engines' configurations.</summary>
    public string Scratch => In("scratch");

    /// <summary>Where the process that holds the folder takes local calls. Stale unless the folder is locked.</summary>
    public string? Address
    {
        get => File.Exists(In("server.address")) ? File.ReadAllText(In("server.address")).Trim() : null;
        set
        {
            if (value is null)
                File.Delete(In("server.address"));
            else
                DurableFile.Write(In("server.address"), value + '\n');
        }
    }

    internal bool IsUnfinished => File.Exists(In(UnfinishedName));

    /// <summary>Whether its store is of format 2. Any one sign will do, since the others may have been lost.</summary>
    internal bool HasCheckedStore => File.Exists(In(TallyName)) || ReadFormat() > 1 || FormatUpgrade.HasCheckedLog(Path);

    /// <summary>Returns the format that a marker's text names.</summary>
    public static int RequireKnownFormat(string marker, string source)
    {
        int format;
        try
        {
            using var json = JsonDocument.Parse(marker);
            format = json.RootElement.GetProperty("format").GetInt32();
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                $"'{source}' is damaged or is not the arena's: if the folder is an arena's, delete that file and it is written "
                    + "again. Otherwise use another folder.",
                error
            );
        }

        if (format > Format)
            throw new InputException(
                $"'{source}' is in format {format}, from a newer release, and this one reads up to {Format}: update the arena. Nothing was changed."
            );
        return format;
    }

    /// <summary>A file that goes when it is closed.</summary>
    public FileStream NewScratchFile() =>
        File.Create(
            System.IO.Path.Combine(Directory.CreateDirectory(Scratch).FullName, $"{Guid.NewGuid():N}{DurableFile.PartialSuffix}"),
            1 << 16,
            FileOptions.DeleteOnClose
        );

    public string In(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>The token in a file that only its owner can read. A missing file gets a new one.</summary>
    /// <param name="chosen">Replaces the file's token.</param>
    public string Token(string role, string? chosen = null)
    {
        // The clients refuse any other token.
        static bool CanBeSent(string token) => !token.AsSpan().ContainsAnyExceptInRange('!', '~');
        string path = In($"{role}.token");
        if (chosen is { Length: < 16 })
            throw new InputException($"The {role} token must have at least 16 characters: choose a longer one.");
        if (chosen is not null && !CanBeSent(chosen))
            throw new InputException($"The {role} token has spaces or odd characters in it: choose one of printable ASCII, without spaces.");
        if (!File.Exists(path) || chosen is not null)
            DurableFile.Write(
                path,
                $"{chosen ?? $"{role}_{RandomNumberGenerator.GetHexString(40, lowercase: true)}"}\n",
                UnixFileMode.UserRead | UnixFileMode.UserWrite
            );
        return File.ReadAllText(path).Trim() is { Length: >= 16 } token && CanBeSent(token)
            ? token
            : throw new InputException(
                $"'{path}' is damaged: it holds under 16 characters, a space, or some that are not printable ASCII. Delete it to get a new token."
            );
    }

    /// <summary>
    /// Takes the folder for this process, or returns null if another has it. The system lets go even after kill -9.
    /// </summary>
    public IDisposable? TryHold()
    {
        if (IsUnfinished)
            throw new InputException(
                $"'{Path}' is incomplete, because a restore or a salvage into it has not finished: run that command again."
            );
        var held = TryLock("server.lock", FileShare.None);
        if (held is null)
            return null;
        Address = null;
        DeleteScratchFiles();
        return held;
    }

    /// <summary>Announces a command that uses another command's server, or returns null while that one is closing.</summary>
    public IDisposable? TryVisit() => TryLock("guests.lock", FileShare.Read);

    /// <summary>Keeps further commands from visiting, or returns null while one still is.</summary>
    public IDisposable? TryCloseToVisitors() => TryLock("guests.lock", FileShare.None);

    internal void MarkCurrentFormat()
    {
        if (ReadFormat() != Format)
            DurableFile.Write(In(MarkerName), $"{{ \"format\": {Format} }}\n");
    }

    internal FileStream? TryLock(string name, FileShare share)
    {
        const int WouldBlock = 11;
        const int WouldBlockOnMac = 35;
        const int SharingViolation = unchecked((int)0x80070020);
        Directory.CreateDirectory(Path);
        try
        {
            return new FileStream(In(name), FileMode.OpenOrCreate, FileAccess.Read, share);
        }
        catch (IOException error) when (error.HResult is WouldBlock or WouldBlockOnMac or SharingViolation)
        {
            return null;
        }
    }

    private int? ReadFormat() => File.Exists(In(MarkerName)) ? RequireKnownFormat(File.ReadAllText(In(MarkerName)), In(MarkerName)) : null;

    /// <summary>A process that was killed leaves those of <see cref="NewScratchFile"/>, which can be as large as the database.</summary>
    private void DeleteScratchFiles()
    {
        if (!Directory.Exists(Scratch))
            return;
        foreach (string file in Directory.GetFiles(Scratch, $"{new string('?', 32)}{DurableFile.PartialSuffix}"))
            File.Delete(file);
    }
}
