using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Web.Events;

/// <summary>Turns the form for a new tournament into a tournament file, so that the same rules check both.</summary>
internal sealed partial class TournamentForm(IFormCollection fields)
{
    public const string Source = "The form";

    /// <summary>How many built-in engines and well-known programs the form has rows for.</summary>
    public const int Rows = 6;

    private static readonly string[] NumberKeys = ["size", "komi", "handicap", "rounds", "games_per_pair", "concurrency", "random_openings"];

    public string this[string key] => fields[key].ToString().Trim();

    /// <summary>The file is never shown, so its lines mean nothing to whoever filled in the form.</summary>
    public static string WithoutLines(string mistakes) => Place().Replace(mistakes, "");

    public bool Enters(string registered) => fields["registered"].Contains(registered);

    public string ToToml()
    {
        var settings = TomlSection.Of(
            Source,
            [
                ("name", this["name"]),
                ("format", Text("format")),
                ("scoring", Text("scoring")),
                .. NumberKeys.Select(key => (key, Number(key))),
                ("clock", Clock()),
                ("sprt", Number("elo1") is { } gain ? TomlSection.Of(Source, ("elo1", gain)) : null),
                ("engine", Entrants() is { Count: > 0 } entrants ? entrants : null),
            ]
        );
        return settings.Document();
    }

    [GeneratedRegex($@"^{Source}(, line \d+)?: ", RegexOptions.Multiline)]
    private static partial Regex Place();

    private string? Text(string key) => this[key] is { Length: > 0 } text ? text : null;

    /// <summary>What is no number stays text, for the file's check to report.</summary>
    private object? Number(string key) =>
        double.TryParse(this[key], CultureInfo.InvariantCulture, out double number) && Math.Abs(number) < 1e12 ? number : Text(key);

    private TomlSection? Clock()
    {
        if (Text("clock") is not { } kind)
            return null;
        var clock = TomlSection.Of(Source, ("kind", kind), ("main", Number("main")));
        return kind switch
        {
            "fischer" => clock.With(("increment", Number("extra"))),
            "byo-yomi" => clock.With(("period", Number("extra")), ("periods", Number("count"))),
            "canadian" => clock.With(("period", Number("extra")), ("stones", Number("count"))),
            _ => clock,
        };
    }

    private List<object> Entrants()
    {
        var rows = Enumerable.Range(0, Rows).Where(row => Text($"kind{row}") is not null).Select(Entrant);
        return [.. rows, .. fields["registered"].Select(name => TomlSection.Of(Source, ("name", name)))];
    }

    /// <summary>A row without a name is called after its kind and its budget.</summary>
    private TomlSection Entrant(int row)
    {
        string kind = this[$"kind{row}"];
        string budget = $"budget{row}";
        string name = Text($"name{row}") ?? (Text(budget) is { } amount ? $"{kind}-{amount}" : kind);
        return TomlSection.Of(Source, ("name", name), ("kind", kind), (kind is "gnugo" or "reference" ? "level" : "visits", Number(budget)));
    }
}
