using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Web.Events;

/// <summary>One game of a round.</summary>
/// <param name="Stored">Null until it has ended.</param>
internal sealed record Pairing(int Number, string Black, string White, GameRow? Stored, bool IsInPlay);

/// <summary>Finds a tournament's games by their places in its schedule, whether they have ended, are in play or are still to come.</summary>
internal sealed class ScheduledGames(ArenaStore store, RoundPlanStore plans, LiveGames live)
{
    /// <summary>Oldest first.</summary>
    public List<GameRow> StoredIn(int tournament)
    {
        var found = new List<GameRow>();
        foreach (ref readonly var row in store.Games.Rows.AsSpan())
            if (row.Tournament == tournament)
                found.Add(row);
        return found;
    }

    public int? FindStored(int tournament, int number)
    {
        var rows = store.Games.Rows.AsSpan();
        for (int index = rows.Length - 1; index >= 0 && number > 0; index--)
            if (rows[index].Tournament == tournament && rows[index].Number == number)
                return rows[index].Id;
        return null;
    }

    public bool IsPlanned(int tournament, int number) => plans.Of(tournament).Any(plan => plan.Games.Any(game => game.Number == number));

    /// <summary>The oldest round that is unfinished, or else the last. Both are zero before the first is paired.</summary>
    public (int Current, int Last) Rounds(int tournament)
    {
        var planned = plans.Of(tournament).Select(plan => plan.Round).ToList();
        int last = StoredIn(tournament).Select(row => row.Round).Concat(planned).DefaultIfEmpty().Max();
        return (planned.DefaultIfEmpty(last).Min(), last);
    }

    public List<Pairing> In(int tournament, int round)
    {
        // A plan is deleted after its last game is stored, so reading the plans first misses no game.
        var planned = plans.Of(tournament).Where(plan => plan.Round == round).SelectMany(plan => plan.Games).ToList();
        var ended = StoredIn(tournament)
            .Where(row => row.Round == round)
            .Select(row => new Pairing(row.Number, store.Players[row.Black].Name, store.Players[row.White].Name, row, IsInPlay: false));
        var open = planned.Select(game => new Pairing(game.Number, game.Black, game.White, null, live.Find(tournament, game.Number) is not null));
        return [.. ended.UnionBy(open, pairing => pairing.Number).OrderBy(pairing => pairing.Number)];
    }
}
