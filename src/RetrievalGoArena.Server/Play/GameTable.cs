using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Refereeing;

namespace RetrievalGoArena.Server.Play;

/// <summary>A game with its engines, ready to be played on the server or on a worker.</summary>
internal sealed record GameTicket(GameOrder Order, EngineSpec Black, EngineSpec White, EngineSpec? Referee)
{
    public IEnumerable<EngineSpec> Engines() => Referee is null ? [Black, White] : [Black, White, Referee];
}

internal sealed record FinishedGame(PlayedGame Played, Side Black, Side White, string Worker = "");

/// <summary>Seats a game's engines, has it refereed, and gives the engines back.</summary>
internal static class GameTable
{
    /// <param name="memory">The memory that an engine is to play with.</param>
    /// <param name="seated">The remote bot that has a side, if one has. It stays with the caller.</param>
    public static FinishedGame Play(
        GameTicket ticket,
        EnginePool pool,
        Func<EngineSpec, MemoryView> memory,
        Func<Stone, Lease?> seated,
        MoveWatcher? watcher,
        CancellationToken stop
    )
    {
        var rented = new Dictionary<Stone, Lease>();
        Lease Seat(Stone side, EngineSpec spec)
        {
            try
            {
                return seated(side) ?? (rented[side] = pool.Rent(spec, () => memory(spec)));
            }
            catch (InputException missing)
            {
                throw new StartFailedException(side, $"cannot be started: {missing.Message.TrimEnd('.')}", "");
            }
        }

        Func<Stone, bool> isSound = _ => false;
        try
        {
            var (black, white) = (Seat(Stone.Black, ticket.Black), Seat(Stone.White, ticket.White));
            var played = new Referee(
                ticket.Order,
                black.Engine,
                white.Engine,
                ticket.Referee is null ? null : Seat(Stone.None, ticket.Referee).Engine,
                stop
            ).Play(watcher);
            isSound = side => side == Stone.None || side != played.Broken;
            return new FinishedGame(played, black.Side, white.Side);
        }
        catch (StartFailedException failure)
        {
            isSound = side => side != failure.Side;
            throw;
        }
        finally
        {
            foreach (var (side, lease) in rented)
                pool.Return(lease, isSound(side));
        }
    }
}
