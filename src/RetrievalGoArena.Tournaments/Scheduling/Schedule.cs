using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.Tournaments.Formats;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Tournaments.Scheduling;

/// <summary>Which games are waiting, in play and done. It plays nothing and stores nothing.</summary>
public sealed class Schedule
{
    private readonly TournamentConfig _config;
    private readonly TournamentFormat _format;
    private readonly Func<string, string, bool> _mayMeet;
    private readonly SortedDictionary<int, ScheduledGame> _waiting = [];
    private readonly Dictionary<int, int> _unfinishedInRound = [];
    private int _lastNumber;

    /// <param name="planned">The stored plans of rounds that were not finished.</param>
    /// <param name="mayMeet">Whether a game between two engines could start now.</param>
    public Schedule(
        TournamentConfig config,
        IEnumerable<ScheduledGame> planned,
        IReadOnlyList<GameOutcome> finished,
        Func<string, string, bool> mayMeet
    )
    {
        _config = config;
        _format = config.CreateFormat();
        _mayMeet = mayMeet;
        HashSet<int> played = [.. finished.Select(outcome => outcome.Number)];
        foreach (var game in planned.Where(game => !played.Contains(game.Number)))
            Add(game);
        foreach (var outcome in finished)
        {
            _lastNumber = Math.Max(_lastNumber, outcome.Number);
            LastRound = Math.Max(LastRound, outcome.Round);
            _format.Record(outcome);
        }

        LastFinishedRound = finished.Select(outcome => outcome.Round).DefaultIfEmpty().Max();
        LastStartedRound = LastFinishedRound;
    }

    /// <summary>The newest round that has been planned.</summary>
    public int LastRound { get; private set; }

    /// <summary>The newest round of which a game has been started.</summary>
    public int LastStartedRound { get; private set; }

    /// <summary>The newest round of which a game has been finished.</summary>
    public int LastFinishedRound { get; private set; }

    public bool HasMoreRounds => (_config.Rounds is null || LastRound < _config.Rounds) && !_format.IsComplete;

    /// <summary>In the order to play them.</summary>
    public IReadOnlyCollection<ScheduledGame> Waiting => _waiting.Values;

    /// <summary>
    /// Adds the next round, in which each opening is played with both colours. Returns its games, if it could be made.
    /// </summary>
    public IReadOnlyList<ScheduledGame> PlanRound(IReadOnlyList<string> engines)
    {
        int round = LastRound + 1;
        var listed = _config.Engines.Select(engine => engine.Name).ToList();
        var pairs = _format.Pair(round, new Entrants(listed, engines, _mayMeet));

        // A pair's meetings are counted over all rounds. Each two in a row share an opening, with the colours swapped.
        long firstMeeting = (long)(round - 1) * _config.GamesPerPair;
        var meetings = Enumerable.Range(0, _config.GamesPerPair).Select(index => firstMeeting + index);
        var games = new List<ScheduledGame>();
        foreach (var opening in meetings.GroupBy(meeting => (int)(meeting / 2)))
        {
            foreach (var (first, second) in pairs)
            {
                foreach (long meeting in opening)
                {
                    var (black, white) = meeting % 2 == 0 ? (first, second) : (second, first);
                    games.Add(new ScheduledGame(_lastNumber + 1 + games.Count, round, black, white, opening.Key));
                }
            }
        }

        foreach (var game in games)
            Add(game);
        return games;
    }

    public void Start(ScheduledGame game)
    {
        _waiting.Remove(game.Number);
        LastStartedRound = Math.Max(LastStartedRound, game.Round);
    }

    /// <summary>Takes back a game that was started and has no result.</summary>
    public void Return(ScheduledGame game) => _waiting[game.Number] = game;

    /// <summary>Returns whether that was the round's last game.</summary>
    public bool Finish(GameOutcome outcome)
    {
        _format.Record(outcome);
        LastFinishedRound = Math.Max(LastFinishedRound, outcome.Round);
        _unfinishedInRound[outcome.Round]--;
        if (_unfinishedInRound[outcome.Round] > 0)
            return false;
        _unfinishedInRound.Remove(outcome.Round);
        return true;
    }

    private void Add(ScheduledGame game)
    {
        _waiting[game.Number] = game;
        _unfinishedInRound[game.Round] = _unfinishedInRound.GetValueOrDefault(game.Round) + 1;
        _lastNumber = Math.Max(_lastNumber, game.Number);
        LastRound = Math.Max(LastRound, game.Round);
    }
}
