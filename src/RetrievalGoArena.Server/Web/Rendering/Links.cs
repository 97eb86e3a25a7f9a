using RetrievalGoArena.Server.Games;

namespace RetrievalGoArena.Server.Web.Rendering;

/// <summary>The pages' addresses.</summary>
internal static class Links
{
    public static string Engine(string name) => Query("/engine", ("name", name));

    public static string Game(int id, int? move = null) => Query($"/games/{id}", ("move", move));

    /// <param name="number">Counted from 1.</param>
    public static string Why(int game, int number) => $"/games/{game}/why/{number}";

    /// <summary>A scheduled game while it is played. Afterwards the address leads to its replay.</summary>
    public static string Watch(int tournament, int number) => $"/tournaments/{tournament}/games/{number}";

    public static string Round(int tournament, int round) => $"/tournaments/{tournament}/rounds/{round}";

    public static string Games(GameFilter filter, int? from = null) =>
        Query(
            "/games",
            ("tournament", filter.Tournament),
            ("engine", filter.Engine),
            ("opponent", filter.Opponent),
            ("outcome", filter.Outcome),
            ("from", from)
        );

    public static string Query(string path, params (string Key, object? Value)[] values) =>
        path
        + string.Concat(
            values
                .Where(entry => entry.Value is not (null or ""))
                .Select((entry, index) => $"{(index == 0 ? '?' : '&')}{entry.Key}={Uri.EscapeDataString($"{entry.Value}")}")
        );
}
