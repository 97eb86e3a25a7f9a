using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using RetrievalGoArena.Engines.Playing;

namespace RetrievalGoArena.Engines.Definitions;

/// <summary>What a rating belongs to: the settings, and the content of the program and its files wherever they lie.</summary>
/// <param name="Settings">A summary that is safe to show to anyone: no path and no command.</param>
public sealed record EngineFingerprint(string Hash, string Settings)
{
    private static readonly ConcurrentDictionary<string, ((long, DateTime) Stamp, string Hash)> FileHashes = new();

    /// <summary>
    /// The hash that release 0.1.0 gave the same program, which passed over folders and some files. An engine that was stored
    /// under it keeps its rating. Null in what that release stored, and for an engine without a command.
    /// </summary>
    public string? FormerHash { get; init; }

    /// <summary>Whether this is the engine that was stored with that fingerprint.</summary>
    public bool Continues(EngineFingerprint stored) => stored.Hash == Hash || (stored.FormerHash is null && stored.Hash == FormerHash);

    /// <param name="parts">Whatever else decides how it plays, such as file hashes.</param>
    public static EngineFingerprint Of(EngineSpec spec, params IEnumerable<string> parts)
    {
        (string Key, object? Value)[] settings =
        [
            ("visits", spec.Visits),
            ("seconds", spec.Seconds),
            ("threads", spec.Threads),
            ("level", spec.Level),
            ("resign", spec.Resign ? null : "false"),
            ("memory", spec.Memory == MemoryUse.Frozen ? "frozen" : null),
            ("version", spec.Version),
            ("clock", spec.Clock?.Describe()),
            .. SearchParameter.Of(spec.Kind)
                .Where(spec.Sets)
                .Select(parameter => (parameter.Key, ValueOf(spec, parameter))),
        ];
        string summary = string.Join(
            ", ",
            settings
                .Where(setting => setting.Value is not null)
                .Select(setting => $"{setting.Key} {setting.Value}")
                .Prepend(spec.Kind.Word())
        );
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', [summary, .. spec.Startup, .. parts])));
        return new EngineFingerprint(Convert.ToHexStringLower(hash.AsSpan(0, 8)), summary);
    }

    public static string OfFile(string path)
    {
        var file = new FileInfo(path);
        file = file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;
        var stamp = (file.Length, file.LastWriteTimeUtc);
        if (FileHashes.TryGetValue(file.FullName, out var known) && known.Stamp == stamp)
            return known.Hash;
        using var stream = new FileStream(file.FullName, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        string hash = Convert.ToHexStringLower(SHA256.HashData(stream));
        FileHashes[file.FullName] = (stamp, hash);
        return hash;
    }

    /// <summary>Null for a file that is missing, empty or unreadable. Devices and pipes have no length, so they are never read.</summary>
    internal static string? OfReadableFile(string path)
    {
        try
        {
            if (!File.Exists(path))
                return null;
            var file = File.ResolveLinkTarget(path, returnFinalTarget: true) as FileInfo ?? new FileInfo(path);
            return file.Length > 0 ? OfFile(path) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static object? ValueOf(EngineSpec spec, SearchParameter parameter)
    {
        if (parameter.Type != SearchParameterType.Flag)
            return spec[parameter];
        return spec.Has(parameter) ? "true" : "false";
    }
}
