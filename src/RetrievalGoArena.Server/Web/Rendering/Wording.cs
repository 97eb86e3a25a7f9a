using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Server.Web.Rendering;

/// <summary>Phrases that several pages share.</summary>
internal static class Wording
{
    public static string Board(int size) => $"{size}×{size}";

    public static string Game(int id) => id < 0 ? $"Starter game {-(long)id}" : $"Game #{id}";

    /// <summary>A number with its noun, which gains an s unless the number is one.</summary>
    public static string Count(double number, string noun) => $"{number:#,0.##} {noun}{(number == 1 ? "" : "s")}";

    /// <summary>How a game was won, as the end of a sentence.</summary>
    public static string Margin(GameResult result) =>
        result.Kind switch
        {
            ResultKind.Score => $" by {Count(result.Margin, "point")}",
            ResultKind.Resignation => " by resignation",
            ResultKind.Time => " on time",
            ResultKind.Forfeit => " by forfeit",
            _ => "",
        };

    public static string Result(GameResult result) =>
        result.Kind switch
        {
            ResultKind.Unknown => "",
            ResultKind.Void => "The game has no result.",
            ResultKind.Draw => "The game is a draw.",
            _ => $"{result.Winner} won{Margin(result)}.",
        };

    /// <summary>The board, the handicap and the komi.</summary>
    public static string Terms(GameRecord game)
    {
        string handicap = game.Handicap > 1 ? $" · {game.Handicap} stones" : "";
        string compensation = game.TotalKomi > game.Komi ? $", and {game.TotalKomi - game.Komi} for the handicap" : "";
        return $"{Board(game.Size)}{handicap} · komi {game.Komi}{compensation}";
    }

    public static string Clock(TimeControl? clock) =>
        clock?.Kind switch
        {
            null => "None",
            ClockKind.Fischer => $"{Duration(clock.Main)}, and {Duration(clock.Extra)} more for each move",
            ClockKind.ByoYomi => $"{Duration(clock.Main)}, then {Count(clock.Count, "period")} of {Duration(clock.Extra)}",
            ClockKind.Canadian => $"{Duration(clock.Main)}, then {Count(clock.Count, "move")} in each {Duration(clock.Extra)}",
            _ => $"{Duration(clock.Main)} for each side",
        };

    private static string Duration(double seconds) => seconds >= 60 && seconds % 60 == 0 ? Count(seconds / 60, "minute") : Count(seconds, "second");
}
