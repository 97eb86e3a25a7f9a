using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Cli.Matches;

internal sealed record Tally(int Wins, int Draws, int Losses)
{
    public static Tally Of(string engine, IEnumerable<Game> games)
    {
        var points = games.Select(game => game.Outcome().ScoreOf(engine)).ToList();
        return new Tally(points.Count(point => point == 1), points.Count(point => point == 0.5), points.Count(point => point == 0));
    }
}

/// <param name="SecondsPerMove">Null if it made no move.</param>
/// <param name="Faults">The games that it lost by a fault or on time, by reason.</param>
internal sealed record SideResult(string Name, Tally AsBlack, Tally AsWhite, double? SecondsPerMove, IReadOnlyDictionary<string, int> Faults);

/// <summary>What a match's stored games say, from the first engine's side.</summary>
/// <param name="Repeats">Games that repeat an earlier one move for move.</param>
internal sealed record MatchResult(Tournament Match, Tally Total, GamePairs Pairs, IReadOnlyList<SideResult> Sides, int Repeats)
{
    public int Games => Total.Wins + Total.Draws + Total.Losses;

    public static async Task<MatchResult> FetchAsync(ArenaClient client, Tournament match)
    {
        // This runs after Ctrl-C too, so it takes no token.
        var timing = MoveTimesAsync(client, match);
        var games = Paging.Games(client, new() { Tournament = match.Name }, CancellationToken.None).ToList();
        var times = await timing;
        var pairs = new GamePairs(match.Engines[0]);
        foreach (var game in games)
            pairs.Record(game.Outcome());
        SideResult Side(string name) =>
            new(
                name,
                Tally.Of(name, games.Where(game => game.Black == name)),
                Tally.Of(name, games.Where(game => game.White == name)),
                times[name].Moves > 0 ? Math.Round(times[name].Seconds / times[name].Moves, 4) : null,
                games.Where(game => game.Outcome().ScoreOf(name) == 0 && IsFault(game)).CountBy(game => game.Reason).ToDictionary()
            );
        return new MatchResult(match, Tally.Of(match.Engines[0], games), pairs, [.. match.Engines.Select(Side)], games.Count(game => game.Repeat));
    }

    private static bool IsFault(Game game) => Words.Parse<EndReason>(game.Reason) is { } reason && (reason.IsFault() || reason == EndReason.Time);

    private static async Task<Dictionary<string, (double Seconds, long Moves)>> MoveTimesAsync(ArenaClient client, Tournament match)
    {
        var times = match.Engines.ToDictionary(name => name, _ => (Seconds: 0.0, Moves: 0L));
        using var call = client.Games.ExportGames(new() { Tournament = match.Name });
        while (await call.ResponseStream.MoveNext(CancellationToken.None))
        {
            foreach (var game in SgfReader.Read(call.ResponseStream.Current.Sgf, match.Name).Select(entry => entry.GameOrThrow()))
            {
                foreach (var (index, note) in game.Notes)
                {
                    string name = game.Moves[index].Colour == Stone.Black ? game.Black : game.White;
                    if (note.Seconds is { } seconds && times.TryGetValue(name, out var sum))
                        times[name] = (sum.Seconds + seconds, sum.Moves + 1);
                }
            }
        }

        return times;
    }
}

internal static class GameExtensions
{
    public static GameOutcome Outcome(this Game game)
    {
        double blackScore = game.Result switch
        {
            ['B', ..] => 1,
            ['W', ..] => 0,
            _ => 0.5,
        };
        return new GameOutcome(game.Number, game.Round, game.Black, game.White, blackScore);
    }
}
