using Grpc.Core;
using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Refereeing;
using RetrievalGoArena.V1;
using Move = RetrievalGoArena.Go.Boards.Move;

namespace RetrievalGoArena.Server.Worker;

/// <summary>Tells the server how a game stands, for its spectators. The game never waits for that.</summary>
internal sealed class ProgressReporter : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly PeriodicTimer _timer = new(Interval);
    private readonly TimeProvider _time;
    private volatile LiveGame _game;

    public ProgressReporter(WorkerService.WorkerServiceClient server, string ticket, GameOrder order, TimeProvider time)
    {
        _time = time;
        _game = new LiveGame(order.Start, order.ClockOf(Stone.Black)?.Start(), order.ClockOf(Stone.White)?.Start(), time.GetUtcNow());
        _ = ReportAsync(server, ticket);
    }

    public void Restart(GameRecord start) => _game = _game with { Start = start };

    public void Advance(Move move, MoveNote note, ClockState? black, ClockState? white) =>
        _game = _game.After(move, note, black, white, _time.GetUtcNow());

    public void Dispose() => _timer.Dispose();

    private async Task ReportAsync(WorkerService.WorkerServiceClient server, string ticket)
    {
        LiveGame? reported = null;
        while (await _timer.WaitForNextTickAsync())
        {
            var game = _game;
            if (ReferenceEquals(game, reported))
                continue;
            var request = new ReportProgressRequest { Ticket = ticket, Json = StoredJson.Write(GameProgress.Of(game, _time.GetUtcNow())) };
            try
            {
                await server.ReportProgressAsync(request, deadline: DateTime.UtcNow + Patience);
                reported = game;
            }
            catch (RpcException)
            {
                // Each report holds the whole game, so the next makes up for this one.
            }
        }
    }
}
