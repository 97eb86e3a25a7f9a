using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Bots;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.Tournaments.Running;
using RetrievalGoArena.Tournaments.Scheduling;

namespace RetrievalGoArena.Server.Play;

/// <summary>One scheduled game, from its start until it is stored and announced.</summary>
internal sealed class GameInPlay : IGameInPlay
{
    private readonly TournamentSession _session;
    private readonly Venue _venue;
    private readonly ScheduledGame _game;
    private readonly Dictionary<Stone, RemoteEngine> _bots;
    private FinishedGame? _finished;

    /// <param name="bots">The seats already taken by remote bots.</param>
    public GameInPlay(
        TournamentSession session,
        Venue venue,
        ScheduledGame game,
        GameTicket ticket,
        Dictionary<Stone, RemoteEngine> bots,
        CancellationToken abandon
    )
    {
        (_session, _venue, _game, _bots) = (session, venue, game, bots);
        venue.Live.Begin(session.Config.Name, game.Number, ticket.Order.Start, ticket.Order.Clock);
        Result = PlayAsync(ticket, abandon);
    }

    public Task<PlayedGame> Result { get; }

    public async Task StoreAsync(PlayedGame played)
    {
        var row = (
            await _venue.Archive.AddAsync(
                new NewGame(played.Record, _session.Id, _finished!.Black, _finished.White)
                {
                    Round = _game.Round,
                    Number = _game.Number,
                    Reason = played.Reason,
                    IsOwedToMemory =
                        played.Record.Size == ShippedFiles.BoardSize && _session.Config.Learning.Takes(_game.Black, _game.White),
                    Extras = new GameExtras(played.Log, _finished.Worker),
                    Insights = played.Insights,
                }
            )
        )!.Value;
        _venue.Metrics.GameStored(played);
        _session.Announce(row);
        foreach (var bot in _bots.Values)
            bot.Announce(played, row.Id);
    }

    public void Dispose()
    {
        _venue.Live.End(_session.Config.Name, _game.Number);
        foreach (var bot in _bots.Values)
            bot.Dispose();
    }

    private async Task<PlayedGame> PlayAsync(GameTicket ticket, CancellationToken abandon)
    {
        Lease? Seated(Stone side) =>
            _bots.TryGetValue(side, out var bot)
                ? new Lease(bot, new Side(bot.Fingerprint), new EngineSpec(bot.Name, EngineKind.Remote))
                : null;
        void Watch(Move move, Go.Games.MoveNote note, Engines.Clocks.ClockState? black, Engines.Clocks.ClockState? white) =>
            _venue.Live.Advance(_session.Config.Name, _game.Number, move, black, white);

        // A bot's stream ends at the server, so its games are played here even when the rest go to workers.
        _finished = await (
            _session.Config.Workers && _bots.Count == 0
                ? _venue.Workers.PlayAsync(ticket, _session.MemoryVersionOf, _session.Notify, abandon)
                : Threads.Run(() =>
                    _venue.Timed.During(ticket, () =>
                        GameTable.Play(ticket, _session.Pool, _session.MemoryOf, Seated, Watch, abandon)
                    )
                )
        );
        return _finished.Played;
    }
}
