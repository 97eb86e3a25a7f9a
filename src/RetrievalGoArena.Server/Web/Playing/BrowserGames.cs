using System.Collections.Concurrent;
using System.Security.Cryptography;
using Grpc.Core;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Web.Playing;

/// <summary>
/// Games that people play in the browser. They are unrated, few, and queued for the memory only if the admin says so.
/// </summary>
internal sealed class BrowserGames(
    MemoryService memory,
    GameArchive archive,
    GameCollections collections,
    TimedGames games,
    TimeProvider time
) : IDisposable
{
    public const string Collection = "browser games";
    public const int AtOnce = 8;
    public const int PerAddress = 3;
    public const int PerDay = 200;
    public const int PerAddressPerDay = 20;


    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(15);
    private readonly ConcurrentDictionary<string, BrowserGame> _games = new();
    private readonly Queue<(DateTimeOffset Time, string Address)> _begun = new();

    /// <summary>All these games together get one core at most.</summary>
    private readonly SemaphoreSlim _thinking = new(1);

    public BrowserGame Get(string id) =>
        _games.GetValueOrDefault(id)
        ?? throw new RefusalException(
            StatusCode.NotFound,
            $"This game has ended, or was left for over {Patience.TotalMinutes} minutes: start another under Play."
        );

    /// <summary>Returns the game's id, which only its player knows.</summary>
    public Task<string> BeginAsync(GameChoices choices, string address, CancellationToken left) =>
        OneAtATimeAsync(() =>
        {
            Admit(address);
            string id = RandomNumberGenerator.GetHexString(24, lowercase: true);
            var start = choices.Start with { Properties = [new("GN", $"browser {id[..8]}"), new("DT", $"{time.GetUtcNow():yyyy-MM-dd}")] };
            var agent = EnginePool.BuiltIn(choices.Opponent, memory.OpenInUse, size: start.Size);
            agent.Engine.StartGame(new GameSetup(start, choices.Person.Opponent(), Random.Shared.Next()), CancellationToken.None);
            _games[id] = new BrowserGame(start, choices.Person, agent, address, time.GetUtcNow()).Answer();
            return id;
        }, left);

    /// <summary>Does what the person asks, and has the agent answer. Returns the stored game's id if that ended it.</summary>
    /// <param name="turn">How many moves the page showed, so that a double click or an old page plays nothing.</param>
    public async Task<int?> PlayAsync(string id, string turn, string action, CancellationToken left)
    {
        var ended = await OneAtATimeAsync(() =>
        {
            var game = Get(id);
            if (turn != $"{game.Record.Moves.Count}")
                return null;
            game = game.After(action) with { Touched = time.GetUtcNow() };
            _games[id] = game;
            if (!game.IsOver)
                return null;
            Drop(id);
            return game;
        }, left);
        if (ended is null)
            return null;

        var person = new Side(new EngineFingerprint(GameChoices.Visitor, "a person in the browser"));
        var (black, white) = ended.Person == Stone.Black ? (person, ended.Agent.Side) : (ended.Agent.Side, person);
        var row = await archive.AddAsync(
            new NewGame(ended.Record, collections.GetOrCreate(Collection).Id, black, white)
            {
                IsRated = false,
                Reason = ended.Record.Result.IsCounted ? EndReason.AgreedDeadStones : EndReason.Resignation,
                Time = time.GetUtcNow(),
                Insights = ended.Insights,
            }
        );
        return row?.Id;
    }

    public void Dispose()
    {
        foreach (string id in _games.Keys)
            Drop(id);
        _thinking.Dispose();
    }

    private static RefusalException Full() =>
        new(
            StatusCode.ResourceExhausted,
            $"The arena plays {AtOnce} such games at once and {PerDay} a day, and is full: try again later."
        );

    private void Admit(string address)
    {
        foreach (var (id, _) in _games.Where(game => time.GetUtcNow() - game.Value.Touched > Patience))
            Drop(id);

        while (_begun.TryPeek(out var begun) && time.GetUtcNow() - begun.Time > TimeSpan.FromDays(1))
            _begun.Dequeue();
        if (_begun.Count(game => game.Address == address) >= PerAddressPerDay)
            throw new RefusalException(
                StatusCode.ResourceExhausted,
                $"One address may begin {PerAddressPerDay} such games a day: come back tomorrow."
            );
        if (_begun.Count >= PerDay)
            throw Full();

        // Someone who keeps starting afresh gives up their oldest game, rather than being locked out by it.
        var newestFirst = _games.Where(game => game.Value.Address == address).OrderByDescending(game => game.Value.Touched);
        foreach (var (id, _) in newestFirst.Skip(PerAddress - 1))
            Drop(id);
        if (_games.Count >= AtOnce)
            throw Full();
        _begun.Enqueue((time.GetUtcNow(), address));
    }

    private void Drop(string id)
    {
        if (_games.TryRemove(id, out var game))
            game.Agent.Engine.Dispose();
    }

    /// <param name="left">Gives up the place in the queue. A move that has begun is finished, so that the game stays whole.</param>
    private async Task<T> OneAtATimeAsync<T>(Func<T> work, CancellationToken left)
    {
        await _thinking.WaitAsync(left);
        try
        {
            using var playing = games.AnyGame();
            return await Threads.Run(work);
        }
        finally
        {
            _thinking.Release();
        }
    }
}
