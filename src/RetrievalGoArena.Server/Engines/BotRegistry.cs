using Grpc.Core;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Running;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Engines;

/// <summary>
/// Which bots are connected, and which games they sit at. A seat outlasts a connection, so a bot can come back to it.
/// </summary>
internal sealed class BotRegistry(TimeProvider time, ILogger<BotRegistry> logger)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, BotLink> _links = [];
    private readonly Dictionary<string, List<RemoteEngine>> _seats = [];
    private readonly Dictionary<string, int> _reservations = [];

    /// <summary>A bot may have become free to play.</summary>
    public event Action? Changed;

    /// <summary>A bot that wants ladder games has connected.</summary>
    public event Action<Hello>? VisitorArrived;

    public int Connected => _links.Count;

    public bool IsConnected(string name)
    {
        lock (_lock)
            return _links.ContainsKey(name);
    }

    /// <summary>A bot's connection and the number of games that it is playing. Null if it is not connected.</summary>
    public (BotLink Link, int Playing)? ConnectionOf(string name)
    {
        lock (_lock)
            return _links.TryGetValue(name, out var link) ? (link, SeatsOf(name).Count) : null;
    }

    public void Connect(BotLink link)
    {
        lock (_lock)
        {
            _links
                .GetValueOrDefault(link.Name)
                ?.Close(StatusCode.AlreadyExists, "Another connection with this token has taken over: run one copy of the bot.");
            _links[link.Name] = link;
            link.Send(new PlayResponse { Welcome = new Welcome { Name = link.Name } });
            foreach (var seat in SeatsOf(link.Name))
                seat.Attach(link);
        }

        logger.BotChanged(link.Name, "connected");
        if (!link.Hello.NoLadder)
            VisitorArrived?.Invoke(link.Hello);
        Changed?.Invoke();
    }

    public void Disconnect(BotLink link)
    {
        link.Close(StatusCode.Unavailable, "The connection has ended.");
        lock (_lock)
        {
            if (_links.GetValueOrDefault(link.Name) != link)
                return;
            _links.Remove(link.Name);
            foreach (var seat in SeatsOf(link.Name))
                seat.Attach(null);
        }

        logger.BotChanged(link.Name, "disconnected");
    }

    public void Revoke(string name)
    {
        lock (_lock)
            _links
                .GetValueOrDefault(name)
                ?.Close(StatusCode.Unauthenticated, "The token has been revoked: ask the arena's admin for a new one.");
    }

    public void MarkReady(BotLink link)
    {
        link.IsReady = true;
        Changed?.Invoke();
    }

    /// <summary>Gives an answer to the game that asked for it, if one of this bot's still does.</summary>
    public void Deliver(BotLink link, Answer answer)
    {
        bool taken;
        lock (_lock)
            taken = _links.GetValueOrDefault(link.Name) == link && SeatsOf(link.Name).Exists(seat => seat.TryAnswer(answer));
        if (taken)
            link.Accept();
        else
            link.Ignore($"The answer to '{PlainText.Line(answer.RequestId, 40)}' was ignored: no such request is open.");
    }

    public IReadOnlyList<string> Visitors()
    {
        lock (_lock)
            return [.. _links.Values.Where(link => !link.Hello.NoLadder && IsFree(link)).Select(link => link.Name)];
    }

    /// <summary>The connected bots that have no game, each with how many it has had.</summary>
    public IReadOnlyList<(BotLink Link, int Games)> Idle()
    {
        lock (_lock)
            return [.. _links.Values.Where(link => SeatsOf(link.Name).Count == 0).Select(link => (link, link.Games))];
    }

    public Presence PresenceOf(string name, TournamentConfig config)
    {
        lock (_lock)
        {
            if (_links.GetValueOrDefault(name) is not { Closed.IsCompleted: false } link || !link.CanPlay(config))
                return Presence.Absent;
            if (!IsFree(link))
                return Presence.Busy;
            if (!config.CreateFormat().YieldsBots)
                return Presence.Free;
            bool isReserved = _reservations.GetValueOrDefault(name) > 0;
            bool declines = link.Hello.NoLadder && config.Engines.All(spec => spec.Name != name);
            return isReserved || declines ? Presence.Busy : Presence.Free;
        }
    }

    public RemoteEngine? TrySeat(string name, TournamentConfig config)
    {
        lock (_lock)
        {
            if (PresenceOf(name, config) != Presence.Free)
                return null;
            var seat = new RemoteEngine(_links[name], config, time, Leave);
            _links[name].Games++;
            _seats.TryAdd(name, []);
            _seats[name].Add(seat);
            return seat;
        }
    }

    /// <summary>Keeps a tournament's bots from the formats that yield them, until the result is disposed of.</summary>
    public IDisposable Reserve(TournamentConfig config)
    {
        var bots = config.Engines.Where(spec => spec.Kind == EngineKind.Remote).Select(spec => spec.Name);
        var reservation = new Reservation(this, config.CreateFormat().YieldsBots ? [] : [.. bots]);
        reservation.Add(1);
        return reservation;
    }

    private List<RemoteEngine> SeatsOf(string name) => _seats.GetValueOrDefault(name) ?? [];

    private bool IsFree(BotLink link) => link.IsReady && (_seats.GetValueOrDefault(link.Name)?.Count ?? 0) < link.Capacity;

    private void Leave(RemoteEngine seat)
    {
        lock (_lock)
            SeatsOf(seat.Name).Remove(seat);
        Changed?.Invoke();
    }

    private sealed class Reservation(BotRegistry registry, string[] names) : IDisposable
    {
        public void Add(int change)
        {
            lock (registry._lock)
                foreach (string name in names)
                    registry._reservations[name] = registry._reservations.GetValueOrDefault(name) + change;
        }

        public void Dispose() => Add(-1);
    }
}
