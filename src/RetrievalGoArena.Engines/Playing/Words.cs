using System.Text.Json;

namespace RetrievalGoArena.Engines.Playing;

/// <summary>How enum members are spelt in files, output and messages: round-robin, illegal-move.</summary>
public static class Words
{
    public static string Word<T>(this T value)
        where T : struct, Enum => Spelling<T>.Of[value];

    public static T? Parse<T>(string word)
        where T : struct, Enum =>
        Spelling<T>.Of.Where(entry => entry.Value == word).Select(entry => (T?)entry.Key).FirstOrDefault();

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Spelling<T>.Of.Values;

    /// <summary>The end of a message about an unknown word: the nearest valid one, and the full list.</summary>
    public static string Suggest(string typed, IEnumerable<string> valid)
    {
        string[] words = [.. valid];
        if (words.Length == 0)
            return "there is none yet.";
        string nearest = words.MinBy(word =>
            Distance(typed.ToLowerInvariant(), word.ToLowerInvariant()) - (Contains(typed, word) ? 100 : 0)
        )!;
        string choices = words.Length is 1 or > 24 ? "" : $" The choices are {string.Join(", ", words)}.";
        string accents =
            HasLooseAccent(typed) != HasLooseAccent(nearest)
                ? " An accent can be typed in two ways that look alike, so copy the name."
                : "";
        return $"did you mean '{nearest}'?{accents}{choices}";
    }

    private static bool HasLooseAccent(string word) =>
        word.Any(letter => char.GetUnicodeCategory(letter) == System.Globalization.UnicodeCategory.NonSpacingMark);

    private static bool Contains(string typed, string word) =>
        Math.Min(typed.Length, word.Length) >= 4
        && (typed.Contains(word, StringComparison.OrdinalIgnoreCase) || word.Contains(typed, StringComparison.OrdinalIgnoreCase));

    /// <summary>Edits between two words, where swapping two neighbouring letters is one.</summary>
    private static int Distance(string from, string to)
    {
        from = from[..Math.Min(from.Length, 100)];
        int[,] edits = new int[from.Length + 1, to.Length + 1];
        for (int i = 0; i <= from.Length; i++)
        {
            for (int j = 0; j <= to.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[from.Length, to.Length];
    }

    private static class Spelling<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> Of = Enum.GetValues<T>()
            .ToDictionary(value => value, value => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()));
    }
}
