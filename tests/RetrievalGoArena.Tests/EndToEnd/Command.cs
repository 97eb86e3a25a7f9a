using System.Text.Json;

namespace RetrievalGoArena.Tests;

/// <summary>The arena program, run in a folder of its own as a user would run it.</summary>
internal static class Command
{
    public static RunningProgram Start(this Scratch folder, params string[] arguments) =>
        new([RunningProgram.Built("arena"), .. arguments], folder: folder.Path);

    public static Task<Outcome> ArenaAsync(this Scratch folder, params string[] arguments) =>
        RunningProgram.RunAsync([RunningProgram.Built("arena"), .. arguments], folder: folder.Path);

    /// <summary>The output of a command that must succeed.</summary>
    public static async Task<string> OutputAsync(this Scratch folder, params string[] arguments)
    {
        var outcome = await folder.ArenaAsync(arguments);
        Assert.True(outcome.Code == 0, outcome.Errors + outcome.Output);
        return outcome.Output;
    }

    public static async Task<List<JsonElement>> ListAsync(this Scratch folder, params string[] arguments) =>
        [.. JsonElement.Parse(await folder.OutputAsync([.. arguments, "--json"])).EnumerateArray()];

    public static int Number(this JsonElement item, string key) => item.GetProperty(key).GetInt32();
}
