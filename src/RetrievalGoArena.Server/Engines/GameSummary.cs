using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Engines;

/// <summary>Says how a game ended from one bot's side, so that every client reports it alike.</summary>
internal static class GameSummary
{
    public static string Outcome(GameEnd end) =>
        (end.Result, end.Game.Colour) switch
        {
            _ when end.GameId == 0 => "void",
            (['B', ..], Colour.Black) or (['W', ..], Colour.White) => "won",
            (['B' or 'W', ..], _) => "lost",
            _ => "drawn",
        };

    public static string Of(GameEnd end)
    {
        string verb = Outcome(end) switch
        {
            "won" => "Won",
            "lost" => "Lost",
            "drawn" => "Drew",
            _ => "No result",
        };
        string game = $"{verb} as {end.Game.Colour} against {end.Game.Opponent} ({end.Result}). {end.Detail}";
        if (end.Rating is not { } rating)
            return game;
        string elo = rating.Bound switch
        {
            "at-least" => $"at least {rating.Elo:0;-0;0}",
            "at-most" => $"at most {rating.Elo:0;-0;0}",
            _ => $"{rating.Elo:0;-0;0} ± {rating.High - rating.Elo:0}",
        };
        string where = rating.Scale switch
        {
            "anchor" => $"in '{end.Game.Tournament}', by its anchor",
            "fixed" => $"on {rating.Size}x{rating.Size}",
            _ => $"on {rating.Size}x{rating.Size}, against its group's mean",
        };
        return $"{game} Rating {where}: {elo}, after {rating.Games} game{(rating.Games == 1 ? "" : "s")}.";
    }
}
