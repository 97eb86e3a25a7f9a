using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>SGF's RU property. Unusual rules are spelt as KataGo spells them, such as "koSIMPLEscoreAREAsui1".</summary>
public static class SgfRules
{
    public static Rules Parse(string? name)
    {
        string text = (name ?? "").ToUpperInvariant().Trim();
        bool Has(params string[] words) => words.Any(word => text.Contains(word, StringComparison.Ordinal));
        var ko =
            Has("KOSIMPLE", "JAPAN", "KOREA") || text == "JP" ? KoRule.Simple
            : Has("KOSITUATIONAL", "AGA", "BGA", "NZ", "ZEALAND", "FRENCH") ? KoRule.Situational
            : KoRule.Positional;
        return new Rules(ko, Has("SUI1", "TROMP", "NZ", "ZEALAND", "GOE") || text == "ING");
    }

    public static bool IsTerritory(string? name) =>
        (name ?? "").ToUpperInvariant().Trim() is var text
        && (
            text == "JP"
            || Array.Exists(["SCORETERRITORY", "JAPAN", "KOREA"], word => text.Contains(word, StringComparison.Ordinal))
        );

    public static string Name(Rules rules, bool territory = false) =>
        (rules, territory) switch
        {
            ({ Ko: KoRule.Positional, Suicide: false }, false) => "Chinese",
            ({ Ko: KoRule.Simple, Suicide: false }, true) => "Japanese",
            _ =>
                $"ko{rules.Ko.ToString().ToUpperInvariant()}score{(territory ? "TERRITORY" : "AREA")}taxNONEsui{(rules.Suicide ? 1 : 0)}",
        };
}
