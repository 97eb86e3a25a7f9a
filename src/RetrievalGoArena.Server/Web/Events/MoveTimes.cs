using System.Collections.Immutable;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Web.Events;

/// <summary>How long each engine has thought in a tournament's first games.</summary>
internal sealed record ThinkingTimes(int Games, ImmutableDictionary<string, (double Seconds, int Moves)> ByEngine)
{
    public double? SecondsPerMove(string engine) => ByEngine.TryGetValue(engine, out var sum) ? sum.Seconds / sum.Moves : null;
}

/// <summary>Sums up thinking times. Only the records hold them, so each look at a tournament reads a few more of its games.</summary>
internal sealed class MoveTimes(ArenaStore store)
{
    private const int GamesAtOnce = 50;

    private readonly BoundedCache<ThinkingTimes> _known = new(capacity: 100);

    /// <param name="rows">The tournament's games, oldest first.</param>
    public ThinkingTimes In(int tournament, IReadOnlyList<GameRow> rows)
    {
        var known = _known.Find($"{tournament}") ?? new ThinkingTimes(0, ImmutableDictionary<string, (double, int)>.Empty);
        var sums = known.ByEngine.ToBuilder();
        var unread = rows.Skip(known.Games).Take(GamesAtOnce).ToList();
        foreach (var game in unread.Select(row => store.Games.Read(row.Id).Parse()))
        {
            foreach (var (index, note) in game.Notes.Where(note => note.Value.Seconds is not null))
            {
                string name = game.Moves[index].Colour == Stone.Black ? game.Black : game.White;
                var (seconds, moves) = sums.GetValueOrDefault(name);
                sums[name] = (seconds + note.Seconds!.Value, moves + 1);
            }
        }

        var times = new ThinkingTimes(known.Games + unread.Count, sums.ToImmutable());
        _known.Set($"{tournament}", times);
        return times;
    }
}
