using RetrievalGoArena.Engines.Processes;

namespace RetrievalGoArena.Tests;

/// <summary>Programs that a test needs and the SDK does not bring.</summary>
internal static class Outside
{
    /// <summary>The checkout, for the examples and the clients' sources.</summary>
    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    /// <summary>Skips the test if something is missing, except in CI, which must have it.</summary>
    public static void Need(bool isThere, string what)
    {
        Assert.True(isThere || Environment.GetEnvironmentVariable("CI") != "true", $"CI lacks {what}.");
        Skip.IfNot(isThere, $"Needs {what}.");
    }

    public static string Program(string name)
    {
        Need(Programs.Find(name) is not null, name);
        return Programs.Find(name)!;
    }

    /// <summary>The command of a Python that can run our client. It leaves no compiled files in the repository.</summary>
    public static async Task<string[]> PythonWithGrpcAsync()
    {
        string[] python = ["/usr/bin/python3", "-B"];
        bool hasGrpc = File.Exists(python[0]) && (await RunningProgram.RunAsync([.. python, "-c", "import grpc, google.protobuf"])).Code == 0;
        Need(hasGrpc, "python3-grpcio and python3-protobuf");
        return python;
    }

    /// <summary>Skips the test without KataGo, which even CI may lack.</summary>
    public static void KataGo() =>
        Skip.If(
            Programs.Find("katago") is null || Environment.GetEnvironmentVariable("KATAGO_MODEL") is null,
            "Needs KataGo on the PATH and a network in KATAGO_MODEL."
        );

    public static void Linux() => Skip.IfNot(OperatingSystem.IsLinux(), "Needs Linux's sessions and signals.");

    public static bool IsAlive(int process) =>
        File.Exists($"/proc/{process}/stat")
        && TryRead($"/proc/{process}/stat") is { } stat
        && !stat.Contains(") Z", StringComparison.Ordinal);

    private static string? TryRead(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "RetrievalGoArena.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);
}
