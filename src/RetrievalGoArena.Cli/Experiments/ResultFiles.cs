using System.Text.Json;

namespace RetrievalGoArena.Cli.Experiments;

internal static class ResultFiles
{
    /// <summary>Stores an experiment's result and its plot, and prints the result.</summary>
    /// <param name="print">Prints it for people. Null prints the JSON.</param>
    public static void Write<T>(string folder, T result, string plot, Action<TextWriter>? print)
    {
        string json = JsonSerializer.Serialize(result, CommandRunner.Json);
        DurableFile.Write(Path.Combine(folder, "result.json"), $"{json}\n");
        DurableFile.Write(Path.Combine(folder, "curve.svg"), plot);
        if (print is null)
            Console.WriteLine(json);
        else
            print(Console.Out);
        Console.Error.WriteLine($"Wrote result.json and curve.svg to {folder}.");
    }
}
