using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Tournaments.Scheduling;

/// <summary>Which games are waiting, in play and done. It plays nothing and stores nothing.</summary>
public sealed class Schedule
{
    private readonly TournamentConfig _config;
    private readonly IPairing _pairing;
    private readonly SortedDictionary<int, ScheduledGame> _waiting = [];
    private readonly Dictionary<int, int> _unfinishedInRound = [];
    private int _lastNumber;

    /// <param name="planned">The stored plans of rounds that were not finished.</param>
    /// <param name="mayMeet">For a ladder, whether two engines may be paired now.</param>
    public Schedule(
        TournamentConfig config,
        IEnumerable<ScheduledGame> planned,
        IReadOnlyList<GameOutcome> finished,
        Func<string, string, bool> mayMeet
    )
    {
        _config = config;
        _pairing = config.Format switch
        {
            TournamentFormat.Swiss => new SwissPairing(config.GamesPerPair),
            TournamentFormat.Ladder => new LadderPairing(config.Seed, mayMeet),
            _ => new FixedPairing(config),
        };
        HashSet<int> played = [.. finished.Select(outcome => outcome.Number)];
        foreach (var game in planned.Where(game => !played.Contains(game.Number)))
            Add(game);
        foreach (var outcome in finished)
        {
            (_lastNumber, LastRound) = (Math.Max(_lastNumber, outcome.Number), Math.Max(LastRound, outcome.Round));
            _pairing.Record(outcome);
        }

        LastStartedRound = LastFinishedRound = finished.Select(outcome => outcome.Round).DefaultIfEmpty().Max();
    }

    /// <summary>The newest round that has been planned.</summary>
    public int LastRound { get; private set; }

    /// <summary>The newest round of which a game has been started.</summary>
    public int LastStartedRound { get; private set; }

    /// <summary>The newest round of which a game has been finished.</summary>
    public int LastFinishedRound { get; private set; }

    public bool HasMoreRounds => !(LastRound >= _config.Rounds);

    /// <summary>In the order to play them.</summary>
    public IReadOnlyCollection<ScheduledGame> Waiting => _waiting.Values;

    /// <summary>Adds the next round, in which each opening is played with both colours. Returns its games, if it could be made.</summary>
    public IReadOnlyList<ScheduledGame> PlanRound(IReadOnlyList<string> engines)
    {
        int round = LastRound + 1;
        var pairs = _pairing.Pair(round, engines);
        var turns = Enumerable.Range(0, _config.GamesPerPair).Select(index => ((long)(round - 1) * _config.GamesPerPair) + index);
        ScheduledGame[] games =
        [
            .. turns
                .GroupBy(turn => turn / 2)
                .SelectMany(opening =>
                    pairs.SelectMany(pair =>
                        opening.Select(turn =>
                            (Opening: (int)opening.Key, Pair: turn % 2 == 0 ? pair : (pair.Second, pair.First))
                        )
                    )
                )
                .Select(
                    (game, index) =>
                        new ScheduledGame(_lastNumber + 1 + index, round, game.Pair.Item1, game.Pair.Item2, game.Opening)
                ),
        ];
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
        _pairing.Record(outcome);
        LastFinishedRound = Math.Max(LastFinishedRound, outcome.Round);
        return --_unfinishedInRound[outcome.Round] == 0 && _unfinishedInRound.Remove(outcome.Round);
    }

    private void Add(ScheduledGame game)
    {
        _waiting[game.Number] = game;
        _unfinishedInRound[game.Round] = _unfinishedInRound.GetValueOrDefault(game.Round) + 1;
        (_lastNumber, LastRound) = (Math.Max(_lastNumber, game.Number), Math.Max(LastRound, game.Round));
    }
}
