using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Processes;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Tournaments.Configuration;

/// <summary>Reads the table that describes one engine.</summary>
public static class EngineSection
{
    private static readonly string[] Everywhere = ["name", "kind", "version", "clock"];
    private static readonly string[] AllKeys = [.. Enum.GetValues<EngineKind>().SelectMany(KeysOf).Distinct()];

    /// <param name="folder">What relative paths start from.</param>
    /// <param name="registered">The engines that a name alone can stand for.</param>
    /// <param name="misplaced">Explains a key that belongs outside the table.</param>
    public static EngineSpec Read(
        TomlSection section,
        string folder,
        IReadOnlyList<EngineSpec> registered,
        Func<string, string?>? misplaced = null
    )
    {
        section.Allow(AllKeys, misplaced);
        string name = section.Text("name")
            ?? throw section.Mistake("name", "this engine has no 'name': add one, such as name = \"mine\".");
        if (EngineSpec.NameProblem(name) is { } problem)
            throw section.Mistake("name", problem);
        var clock = ClockSection.ReadIn(section, misplaced);
        if (section.Word<EngineKind>("kind") is not { } kind)
            return Registered(section, name, registered) with { Clock = clock };

        section.Allow(KeysOf(kind), key =>
            $"'{key}' does not apply to a {kind.Word()} engine, which takes {string.Join(", ", KeysOf(kind))}."
        );
        if (section.Has("visits") && section.Has("playouts"))
            throw section.Mistake("playouts", "'playouts' is another word for 'visits': give only one.");
        if (kind.Traits().TakesOneBudget && section.Has("seconds") && (section.Has("visits") || section.Has("playouts")))
            throw section.Mistake("seconds", $"{kind} takes one budget: give 'seconds' or 'playouts', not both.");
        int fewest = kind.Traits().FewestVisits;
        var spec = new EngineSpec(name, kind)
        {
            Command = ReadCommand(section),
            Directory = Path.GetFullPath(Path.Combine(folder, PathIn(section, "directory") ?? "")),
            Startup = section.Texts("startup") ?? [],
            Logs = PathsIn(section, "logs", folder),
            Weights = PathsIn(section, "weights", folder),
            Analysis = section.Flag("analysis") ?? true,
            Visits = section.Whole("visits", fewest, 100_000_000) ?? section.Whole("playouts", fewest, 100_000_000),
            Seconds = section.Number("seconds", 0.001, 86_400),
            Threads = section.Whole("threads", 1, 1024),
            Level = kind == EngineKind.Reference
                ? section.Whole("level", 1, References.Levels) ?? References.UsualLevel
                : section.Whole("level", 0, 20),
            Model = PathIn(section, "model") is { } model ? Path.GetFullPath(Path.Combine(folder, model)) : null,
            Memory = section.Word<MemoryUse>("memory") ?? (section.Has("memory_version") ? MemoryUse.Frozen : MemoryUse.Learning),
            MemoryVersion = section.Whole("memory_version", 1, int.MaxValue),
            Resign = section.Flag("resign") ?? true,
            Version = section.Text("version"),
            Clock = clock,
            Parameters = ReadParameters(section, kind),
        };
        if (spec is { Memory: MemoryUse.Learning, MemoryVersion: not null })
            throw section.Mistake("memory_version", "'memory_version' freezes the memory: leave 'memory' out.");
        if (spec.Command.Any(argument => argument.Contains('\0')))
            throw section.Mistake("command", "'command' holds a zero character: remove it.");
        if (
            spec.Startup.Any(command =>
                string.IsNullOrWhiteSpace(command) || command.TrimStart().StartsWith('#') || command.Any(char.IsControl)
            )
        )
            throw section.Mistake("startup", "each entry of 'startup' must be one GTP command on one line.");
        return spec;
    }

    internal static string? PathIn(TomlSection section, string key)
    {
        string? path = section.Text(key);
        if (path?.Contains('\0') == true)
            throw section.Mistake(key, $"'{key}' holds a zero character: remove it.");
        return path is null ? null : CommandText.ExpandHome(path);
    }

    private static IReadOnlyList<string> ReadCommand(TomlSection section)
    {
        if (!section.IsText("command"))
            return CommandText.ExpandHome(section.Texts("command") ?? []);
        try
        {
            return CommandText.Split(section.Text("command")!);
        }
        catch (InputException mistake)
        {
            throw section.Mistake("command", mistake.Message);
        }
    }

    private static string[] PathsIn(TomlSection section, string key, string folder)
    {
        var paths = section.Texts(key) ?? [];
        if (paths.Any(path => path.Length == 0 || path.Contains('\0')))
            throw section.Mistake(key, $"'{key}' holds an empty path or a zero character: remove it.");
        return [.. paths.Select(path => Path.GetFullPath(Path.Combine(folder, CommandText.ExpandHome(path))))];
    }

    /// <summary>Null if none is set.</summary>
    private static Dictionary<string, double>? ReadParameters(TomlSection section, EngineKind kind)
    {
        var parameters = SearchParameter
            .Of(kind)
            .Where(parameter => section.Has(parameter.Key))
            .ToDictionary(parameter => parameter.Key, parameter => Read(section, parameter));
        return parameters.Count > 0 ? parameters : null;
    }

    private static double Read(TomlSection section, SearchParameter parameter) =>
        parameter.Type switch
        {
            SearchParameterType.Flag => section.Flag(parameter.Key) == true ? 1 : 0,
            SearchParameterType.Whole => section.Whole(parameter.Key, (int)parameter.Least, (int)parameter.Most) ?? parameter.Default,
            _ => section.Number(parameter.Key, parameter.Least, parameter.Most) ?? parameter.Default,
        };

    private static EngineSpec Registered(TomlSection section, string name, IReadOnlyList<EngineSpec> registered)
    {
        if (section.Keys.Any(key => key is not ("name" or "clock")))
            throw section.Mistake(
                "kind",
                $"the engine '{name}' has no 'kind': add one of {string.Join(", ", Words.All<EngineKind>())}."
            );
        return registered.FirstOrDefault(spec => spec.Name == name)
            ?? throw section.Mistake(
                "name",
                $"the engine '{name}' needs a 'kind', or the name of a registered engine: {Words.Suggest(name, registered.Select(spec => spec.Name))}"
            );
    }

    private static string[] KeysOf(EngineKind kind) =>
        [.. Everywhere, .. kind.Traits().Keys, .. SearchParameter.Of(kind).Select(parameter => parameter.Key)];
}
