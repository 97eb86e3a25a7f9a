using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Server.Web.Events;

/// <summary>An entrant's points in a tournament, with the usual tie-breaks of Go.</summary>
/// <param name="Sos">The sum of its opponents' points, once for each game.</param>
/// <param name="Sodos">The same for the games that it won. A draw counts half.</param>
internal sealed record Standing(string Name, int Games, double Points, double Sos, double Sodos)
{
    /// <summary>From 1. Entrants whom no tie-break parts share a place.</summary>
    public int Place { get; init; }

    /// <param name="byShare">Whether to rank by points a game, so that a bye neither helps nor harms.</param>
    public static List<Standing> Table(IEnumerable<string> entrants, IReadOnlyList<GameOutcome> games, bool byShare)
    {
        var results = games
            .SelectMany(game => new Result[] { new(game.Black, game.White, game.BlackScore), new(game.White, game.Black, 1 - game.BlackScore) })
            .ToLookup(result => result.Own);
        var points = results.ToDictionary(own => own.Key, own => own.Sum(result => result.Score));
        Standing Of(string name) =>
            new(
                name,
                results[name].Count(),
                points.GetValueOrDefault(name),
                results[name].Sum(result => points[result.Opponent]),
                results[name].Sum(result => result.Score * points[result.Opponent])
            );
        (double, double, double) Rank(Standing own) => (byShare ? own.Points / Math.Max(1, own.Games) : own.Points, own.Sos, own.Sodos);

        var table = entrants.Union(points.Keys).Select(Of).OrderByDescending(Rank).ToList();
        for (int index = 0; index < table.Count; index++)
        {
            bool isTied = index > 0 && Rank(table[index]) == Rank(table[index - 1]);
            table[index] = table[index] with { Place = isTied ? table[index - 1].Place : index + 1 };
        }

        return table;
    }

    private readonly record struct Result(string Own, string Opponent, double Score);
}
