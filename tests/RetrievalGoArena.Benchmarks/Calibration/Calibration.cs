using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Tournaments.Refereeing;

namespace RetrievalGoArena.Benchmarks;

/// <summary>
/// Measures the references' ratings. Each level plays the one below it, and each other engine plays the level nearest to it.
/// The results are saved after every game, so a run goes on from the last, and a larger multiple adds games.
/// </summary>
internal sealed class Calibration(Scratch home, CalibrationResults results, int size) : IDisposable
{
    private readonly Dictionary<string, IEngine> _engines = [];

    /// <param name="multiple">Of the numbers of games in <see cref="CalibrationPlan"/>.</param>
    /// <param name="only">If any engine is named, the others get no more games of their own.</param>
    public static Task RunAsync(Scratch home, string resultsFile, string tableFile, int size, double multiple, string[] only)
    {
        var results = new CalibrationResults(resultsFile);
        using var calibration = new Calibration(home, results, size);
        foreach (var entrant in CalibrationPlan.For(size).Where(entrant => only.Length == 0 || only.Contains(entrant.Spec.Name)))
            calibration.PlayUpTo(entrant, (int)(multiple * entrant.Games));
        DurableFile.Write(tableFile, results.Table());
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        foreach (var engine in _engines.Values)
            engine.Dispose();
    }

    private void PlayUpTo(CalibrationPlan.Entrant entrant, int games)
    {
        var spec = entrant.Spec;
        var opponent = References.SpecOf(entrant.FirstOpponent);
        bool isReference = spec.Kind == EngineKind.Reference;
        bool IsOwn(string one, string other) => one == spec.Name && (!isReference || other == opponent.Name);
        int Played() => results.Games(size, (black, white) => IsOwn(black, white) || IsOwn(white, black));
        while (Played() < games)
        {
            if (!isReference && Played() > 0)
                opponent = Nearest(spec.Name);
            if (Played() % 2 == 0)
                Play(spec, opponent);
            Play(opponent, spec);
        }
    }

    private EngineSpec Nearest(string engine)
    {
        var ratings = results.Fit(size);
        var levels = Enumerable.Range(1, References.Levels).Select(References.SpecOf).Where(level => ratings.ContainsKey(level.Name));
        return levels.MinBy(level => Math.Abs(ratings[level.Name].Elo - ratings[engine].Elo))!;
    }

    /// <summary>Plays by the defaults of a tournament file, from the empty board.</summary>
    private void Play(EngineSpec black, EngineSpec white)
    {
        long started = Stopwatch.GetTimestamp();
        var start = new GameRecord { Size = size, Komi = 7 };
        var order = new GameOrder(start, results.Games(size, (_, _) => true), 5 * size * size, MoveTimeout: 600) { Scoring = ScoringRule.Auto };
        var referee = new Referee(order, EngineFor(black), EngineFor(white), judge: null, CancellationToken.None)
        {
            DeadStoneFinder = BuiltInReferee.DeadStones,
        };
        var played = referee.Play();
        Measure.Require(played.Broken == Stone.None, played.Detail);
        results.Add(size, black.Name, white.Name, played.Record.Result.Winner);
        Console.WriteLine(
            $"{size} {black.Name} {white.Name} {played.Record.Result} {played.Reason.Word()} {played.Record.Moves.Count} moves "
                + $"{Stopwatch.GetElapsedTime(started).TotalSeconds:F2} s"
        );
    }

    private IEngine EngineFor(EngineSpec spec)
    {
        if (!_engines.ContainsKey(spec.Name))
            _engines[spec.Name] = spec.IsBuiltIn() ? BuiltInEngines.Create(spec, () => null!) : new GtpEngine(GtpProgram.For(spec, home.Path));
        return _engines[spec.Name];
    }
}
