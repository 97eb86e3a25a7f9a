using System.Collections.Concurrent;
using System.Collections.Immutable;
using RetrievalGoArena.Engines.Clocks;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Server.Games;

/// <summary>A game in play, as of one moment.</summary>
/// <param name="Since">When the player to move began to think.</param>
internal sealed record LiveGame(GameRecord Start, ClockState? BlackClock, ClockState? WhiteClock, DateTimeOffset Since)
{
    /// <summary>Whether it is meant for a worker, and none has taken it yet.</summary>
    public bool AwaitsWorker { get; init; }

    /// <summary>The moves that follow those of <see cref="Start"/>.</summary>
    private ImmutableList<(Move Move, MoveNote Note)> Played { get; init; } = [];

    public ClockState? ClockOf(Stone side) => side == Stone.Black ? BlackClock : WhiteClock;

    public LiveGame After(Move move, MoveNote note, ClockState? black, ClockState? white, DateTimeOffset now) =>
        new(Start, black, white, now) { Played = Played.Add((move, note)) };

    public GameRecord ToRecord()
    {
        var notes = Played.Select((played, index) => KeyValuePair.Create(Start.Moves.Count + index, played.Note));
        return Start with
        {
            Moves = [.. Start.Moves, .. Played.Select(played => played.Move)],
            Notes = Start.Notes.Concat(notes).ToDictionary(),
        };
    }
}

/// <summary>The games in play, by tournament and number. Spectators look when they like, so no game ever waits for one.</summary>
internal sealed class LiveGames
{
    private readonly ConcurrentDictionary<(int Tournament, int Number), LiveGame> _games = new();

    public int Count => _games.Count;

    public IEnumerable<(int Tournament, int Number, LiveGame Game)> All =>
        _games.ToArray().OrderBy(entry => entry.Key).Select(entry => (entry.Key.Tournament, entry.Key.Number, entry.Value));

    public LiveGame? Find(int tournament, int number) => _games.GetValueOrDefault((tournament, number));

    public void Begin(int tournament, int number, LiveGame game) => _games[(tournament, number)] = game;

    /// <summary>Does nothing once the game has ended, since a worker's report may come late.</summary>
    public void Update(int tournament, int number, Func<LiveGame, LiveGame> change)
    {
        if (_games.TryGetValue((tournament, number), out var game))
            _games.TryUpdate((tournament, number), change(game), game);
    }

    public void End(int tournament, int number) => _games.TryRemove((tournament, number), out _);
}
