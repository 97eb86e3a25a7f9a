using System.Diagnostics;
using System.Text.Json.Serialization;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Server.Execution;

/// <param name="Sgf">The game up to the position.</param>
internal sealed record AnalysisPosition(int Game, string Sgf, int Visits)
{
    public static AnalysisPosition Of(RememberedGame game, int size, int moves, int visits)
    {
        var whole = game.ToRecord(size);
        var start = whole with
        {
            Moves = [.. whole.Moves.Take(moves)],
            Result = default,
            Properties = [new GameProperty("RU", SgfRules.Name(whole.Rules, game.RulesAndKomi.IsTerritory))],
        };
        return new AnalysisPosition(game.Id, SgfWriter.Write(start), visits);
    }
}

/// <param name="Positions">In the order in which to search them.</param>
/// <param name="Seconds">Whatever has not been reached by then is left.</param>
internal sealed record AnalysisOrder(IReadOnlyList<AnalysisPosition> Positions, ScoringRule Scoring, double Seconds)
{
    /// <summary>Games for whose every position the analyst's policy is wanted, after the searches.</summary>
    public IReadOnlyList<AnalysisPosition> PolicyGames { get; init; } = [];

    public PlayoutOrder? Playouts { get; init; }

    /// <summary>Study gives way to any game, and reanalysis only to a timed one.</summary>
    public bool IsStudy { get; init; }
}

internal sealed record AnalysedMove(int Game, [property: JsonPropertyName("opinion")] MoveStats MoveStats);

/// <param name="Problem">Why the analyst stopped early, if it failed.</param>
internal sealed record AnalysisReport(IReadOnlyList<AnalysedMove> Findings, double Seconds, string? Problem = null)
{
    public IReadOnlyList<PlayoutMove> Played { get; init; } = [];
}

/// <summary>Searches positions again, on the server or on a worker.</summary>
internal static class Analyst
{
    /// <summary>Of a search, the memory keeps only this many of the most visited moves.</summary>
    public const int KeptMoves = 6;

    /// <summary>Of a policy, it keeps the moves that are at least this likely.</summary>
    private const float LeastKeptProbability = 0.004f;

    /// <summary>Whether its network is another than the agent's, and so has something to teach without a search.</summary>
    public static bool HasPolicy(EngineSpec analyst) => analyst.Kind is EngineKind.Katago or EngineKind.KatagoRetrieval;

    /// <param name="yield">Ends the work at once, with what has been found so far.</param>
    public static AnalysisReport Run(
        AnalysisOrder order,
        EngineSpec spec,
        Func<MemoryView> memory,
        string scratch,
        CancellationToken yield
    )
    {
        var findings = new List<AnalysedMove>();
        var played = new List<PlayoutMove>();
        var clock = Stopwatch.StartNew();
        var engines = new Dictionary<int, IEngine>();
        using var pool = new EnginePool(scratch, mostIdle: 0);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(yield);
        stop.CancelAfter(TimeSpan.FromSeconds(order.Seconds));
        string? problem = null;
        try
        {
            foreach (var (game, sgf, visits) in order.Positions)
            {
                stop.Token.ThrowIfCancellationRequested();
                if (!engines.TryGetValue(visits, out var engine))
                {
                    engine = pool.Rent(spec with { Visits = visits, Seconds = null, Resign = false }, memory).Engine;
                    engines[visits] = engine;
                }

                var start = SgfReader.Parse(sgf);
                var board = start.FinalBoard();
                engine.StartGame(new GameSetup(start, board.ToPlay, game, order.Scoring, GameSeed: game), stop.Token);
                var candidates = ((IExaminer)engine).Examine(new Turn(board, start.Moves), stop.Token);
                findings.AddRange(Kept(candidates, board).Select(move => new AnalysedMove(game, move)));
            }

            foreach (var move in Policies(order, spec, scratch, stop.Token))
                findings.Add(move);
            foreach (var move in PlayOut(order, spec, scratch, stop.Token))
                played.Add(move);
        }
        catch (Exception error) when (error is EngineFaultException or InputException or OperationCanceledException)
        {
            problem = stop.IsCancellationRequested ? null : error.Message;
        }
        finally
        {
            foreach (var engine in engines.Values)
                engine.Dispose();
        }

        return new AnalysisReport(findings, clock.Elapsed.TotalSeconds, problem) { Played = played };
    }

    /// <summary>What the memory keeps of a policy.</summary>
    /// <param name="index">How many moves lead to the position.</param>
    public static IEnumerable<MoveStats> LikelyMoves(float[] policy, Grid grid, int index) =>
        Enumerable
            .Range(0, policy.Length)
            .Where(slot => policy[slot] >= LeastKeptProbability)
            .Select(slot => new MoveStats((ushort)index, (short)grid.PointOf(slot), 0, Math.Min(1, policy[slot]), IsAnalysis: true));

    /// <summary>
    /// The most visited moves, and more of them while they hold under half of the visits. Moves that symmetry makes the same count
    /// as one, or an empty board's would fill the list.
    /// </summary>
    private static IEnumerable<MoveStats> Kept(IReadOnlyList<Candidate> candidates, Board board)
    {
        var after = board.Clone();
        ulong Result(Candidate move)
        {
            after.CopyFrom(board);
            after.Play(move.Line[0]);
            return Orientation.Of(after).Hash;
        }

        MoveStats Together(IEnumerable<Candidate> same)
        {
            int visits = same.Sum(move => move.Visits);
            double winRate = same.Sum(move => move.WinRate * move.Visits) / visits;
            return new((ushort)board.MoveCount, (short)same.First().Line[0], visits, (float)Math.Clamp((2 * winRate) - 1, -1, 1), IsAnalysis: true);
        }

        var legal = candidates.Where(move => move.Visits > 0 && board.IsLegal(move.Line[0]));
        var moves = legal.GroupBy(Result).Select(Together).OrderByDescending(move => move.Visits).ToList();
        long wanted = moves.Sum(move => (long)move.Visits) / 2;
        foreach (var (rank, move) in moves.Index())
        {
            if (rank >= KeptMoves && wanted <= 0)
                yield break;
            wanted -= move.Visits;
            yield return move;
        }
    }

    private static IEnumerable<AnalysedMove> Policies(AnalysisOrder order, EngineSpec spec, string scratch, CancellationToken stop)
    {
        var games = order.PolicyGames.Select(asked => (asked.Game, Record: SgfReader.Parse(asked.Sgf))).ToList();
        if (games.Count == 0)
            yield break;
        using var network = new KataGoNetwork(spec, scratch, new GameSetup(games[0].Record, Stone.Black, Scoring: order.Scoring), stop);
        foreach (var (id, game) in games)
        {
            var grid = Grid.Of(game.Size);
            for (int index = 0; index < game.Moves.Count; index++)
            {
                // KataGo takes the player to move from the last move, which set-up stones or a repeated colour would belie.
                if (game.Moves[index].Colour != (index == 0 ? Stone.Black : game.Moves[index - 1].Colour.Opponent()))
                    continue;
                float[] policy = network.Evaluate(game with { Moves = [.. game.Moves.Take(index)] }, index % Grid.Symmetries, stop).Policy;
                foreach (var move in LikelyMoves(policy, grid, index))
                    yield return new(id, move);
            }
        }
    }

    private static IEnumerable<PlayoutMove> PlayOut(AnalysisOrder order, EngineSpec spec, string scratch, CancellationToken stop)
    {
        if (order.Playouts is not var (sgf, positions, seconds, seed))
            yield break;
        var start = SgfReader.Parse(sgf);
        var random = new Random(seed);
        using var network = new KataGoNetwork(spec, scratch, new GameSetup(start, Stone.Black, Scoring: order.Scoring), stop);
        var moves = Playouts.Play(start, positions, random, game => network.Evaluate(game, random.Next(Grid.Symmetries), stop));
        var clock = Stopwatch.StartNew();
        foreach (var move in moves)
        {
            yield return move;
            if (clock.Elapsed.TotalSeconds >= seconds)
                yield break;
        }
    }
}
