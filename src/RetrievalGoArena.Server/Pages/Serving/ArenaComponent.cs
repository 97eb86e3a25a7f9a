using Microsoft.AspNetCore.Components;
using Microsoft.Extensions.DependencyInjection;

namespace RetrievalGoArena.Server.Pages.Serving;

/// <summary>Who is looking at a page.</summary>
/// <param name="FormToken">Gives the anti-forgery token, and starts a session if there is none.</param>
public sealed record Visit(bool IsAdmin, Func<string> FormToken, string Path);

/// <summary>What every page and part shares. Razor makes components public, but they are no part of the arena's API.</summary>
public abstract class ArenaComponent : ComponentBase
{
    /// <summary>How long a page waits for a slow figure before it says that it is being worked out.</summary>
    private protected static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(80);

    /// <summary>Null in a live fragment, which all spectators share.</summary>
    [CascadingParameter]
    private protected Visit? Visit { get; set; }

    [Inject]
    private protected IServiceProvider Services { get; set; } = null!;

    private protected ArenaStore Store => Get<ArenaStore>();

    private protected T Get<T>()
        where T : notnull => Services.GetRequiredService<T>();
}

/// <summary>The pages' addresses.</summary>
internal static class Links
{
    public static string Engine(string name) => Query("/engine", ("name", name));

    public static string Game(int id, int? move = null) => Query($"/games/{id}", ("move", move));

    /// <param name="number">Counted from 1.</param>
    public static string Why(int game, int number) => $"/games/{game}/why/{number}";

    public static string Games(Games.GameFilter filter, int? from = null) =>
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
