using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using RetrievalGoArena.Engines.Clocks;

namespace RetrievalGoArena.Engines.Definitions;

public enum MemoryUse
{
    /// <summary>Each game starts with the newest memory version.</summary>
    Learning,

    /// <summary>Every game uses the version that the tournament began with.</summary>
    Frozen,
}

/// <summary>An engine as a user describes it. Stored as JSON, so its property names are part of the store's format.</summary>
public sealed partial record EngineSpec(string Name, EngineKind Kind)
{
    public const int LongestName = 64;

    /// <summary>The program and its arguments. For a wrapped engine they replace the search for the program.</summary>
    public IReadOnlyList<string> Command { get; init; } = [];

    /// <summary>Where the program runs, and what relative paths start from.</summary>
    public string? Directory { get; init; }

    /// <summary>GTP commands to send once the program has started.</summary>
    public IReadOnlyList<string> Startup { get; init; } = [];

    /// <summary>Files and folders that the program writes, and that are no part of its version.</summary>
    public IReadOnlyList<string> Logs { get; init; } = [];

    /// <summary>Files and folders that are part of its version, even if they are written or its command does not name them.</summary>
    public IReadOnlyList<string> Weights { get; init; } = [];

    /// <summary>Whether a program is asked for its win rate and best line with each move.</summary>
    public bool Analysis { get; init; } = true;

    public int? Visits { get; init; }

    public double? Seconds { get; init; }

    public int? Threads { get; init; }

    public int? Level { get; init; }

    public string? Model { get; init; }

    public MemoryUse Memory { get; init; }

    /// <summary>The version that a frozen memory stays on, if not the one that the tournament began with.</summary>
    public int? MemoryVersion { get; init; }

    public bool Resign { get; init; } = true;

    /// <summary>Any text. Changing it makes a new version, for changes that the arena cannot see.</summary>
    public string? Version { get; init; }

    /// <summary>The parameters that were set, by key. Null if none was.</summary>
    [JsonPropertyName("knobs")]
    public IReadOnlyDictionary<string, double>? Parameters { get; init; }

    /// <summary>Takes the place of the tournament's clock, for time odds.</summary>
    public TimeControl? Clock { get; init; }

    public TunedValues? Tuned { get; init; }

    public double this[SearchParameter parameter] =>
        Parameters?.GetValueOrDefault(parameter.Key, parameter.Default) ?? parameter.Default;

    /// <summary>Whether the parameter has a value of its own here, rather than its default.</summary>
    public bool Sets(SearchParameter parameter) => Parameters?.ContainsKey(parameter.Key) == true;

    public bool IsBuiltIn() => Kind.Traits().IsBuiltIn;

    /// <summary>Whether the arena's own code chooses its moves, even if an outside program judges positions.</summary>
    public bool SearchesHere() => Kind.Traits().SearchesHere;

    /// <summary>Whether time limits its moves, when it plays on this clock.</summary>
    public bool IsTimed(TimeControl? clock) => Seconds is not null || clock is not null;

    public bool HasMemory() => Kind.Traits().HasMemory;

    public bool Learns() => HasMemory() && Memory == MemoryUse.Learning;

    /// <summary>Whether a parameter is on, or above zero.</summary>
    public bool Has(SearchParameter parameter) => this[parameter] > 0;

    /// <summary>What is wrong with a name for an engine or a tournament, if anything.</summary>
    public static string? NameProblem(string name) =>
        ValidName().IsMatch(name) && name.Length <= LongestName && Go.PlainText.Line(name) == name
            ? null
            : $"a name needs 1 to {LongestName} characters, without control characters or spaces at either end.";

    [GeneratedRegex(@"\A\S(.*\S)?\z")]
    private static partial Regex ValidName();
}
