using System.Text.Json.Nodes;

namespace RetrievalGoArena.Tournaments.Configuration;

/// <param name="IsHarmless">Whether the games played before and after it can be counted together.</param>
public sealed record ConfigChange(string Text, bool IsHarmless);

/// <summary>Says what differs between the file that began a tournament and the one that resumes it.</summary>
public static class ConfigChanges
{
    private static readonly string[] Harmless =
    [
        "concurrency",
        "move_timeout",
        "start_timeout",
        "anchor",
        "anchor_elo",
        "open",
        "house_games",
        "bot_wait",
        "reconnect_grace",
        "workers",
        "size_on_request",
        "gtp_log",
        "precision",
    ];

    /// <summary>Where a program lies and what it reports do not matter, as long as its fingerprint is the same.</summary>
    private static readonly string[] Places = ["command", "directory", "model", "logs", "weights", "analysis"];

    /// <param name="contentChanged">Whether what an engine runs is no longer what played.</param>
    /// <param name="hasPlayed">Whether an engine has a stored game in the tournament.</param>
    public static List<ConfigChange> Between(
        TournamentConfig before,
        TournamentConfig after,
        int roundsBegun,
        Func<string, bool> contentChanged,
        Func<string, bool> hasPlayed
    )
    {
        bool allowsChanges = after.CreateFormat().AllowsChanges;
        bool keepsBegunRounds = after.Rounds is null || after.Rounds >= roundsBegun;
        var changes = Differences(OwnSettings(before), OwnSettings(after))
            .Select(change => new ConfigChange(
                change.Text,
                change.Key == "rounds" ? keepsBegunRounds : Harmless.Contains(change.Key)
            ))
            .ToList();
        if (!before.Openings.SequenceEqual(after.Openings))
            changes.Add(new("the openings differ", allowsChanges));

        var oldNames = before.Engines.Select(engine => engine.Name).ToList();
        var newNames = after.Engines.Select(engine => engine.Name).ToList();
        changes.AddRange(newNames.Except(oldNames).Select(name => new ConfigChange($"engine '{name}' is new", allowsChanges)));
        changes.AddRange(oldNames.Except(newNames).Select(name => new ConfigChange($"engine '{name}' is gone", allowsChanges)));
        if (!oldNames.Intersect(newNames).SequenceEqual(newNames.Intersect(oldNames)))
            changes.Add(new("the engines are in another order", allowsChanges));
        var kept = before.Engines.Join(after.Engines, engine => engine.Name, engine => engine.Name, (old, now) => (old, now));
        foreach (var (old, now) in kept)
        {
            var settings = Differences(old, now).ToList();
            bool mayChange = allowsChanges || !hasPlayed(now.Name);
            bool differs = contentChanged(now.Name);
            changes.AddRange(
                settings.Select(change => new ConfigChange(
                    $"engine '{now.Name}': {change.Text}",
                    mayChange || (!differs && Places.Contains(change.Key))
                ))
            );
            if (differs && settings.Count == 0)
                changes.Add(new($"engine '{now.Name}': its program or weights changed", mayChange));
        }

        return changes;
    }

    private static TournamentConfig OwnSettings(TournamentConfig config) => config with { Engines = [], Openings = [], Warnings = [] };

    private static IEnumerable<(string Key, string Text)> Differences<T>(T before, T after)
    {
        static string Show(JsonNode? value) => value?.ToJsonString(StoredJson.Options) ?? "not set";
        var old = JsonNode.Parse(StoredJson.Write(before))!.AsObject();
        var now = JsonNode.Parse(StoredJson.Write(after))!.AsObject();
        return old.Where(entry => !JsonNode.DeepEquals(entry.Value, now[entry.Key]))
            .Select(entry => (entry.Key, $"{entry.Key} was {Show(entry.Value)}, now {Show(now[entry.Key])}"));
    }
}
