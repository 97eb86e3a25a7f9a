using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <summary>Searches positions of one game. It has no memory, which may hold this very game and would then judge by its result.</summary>
internal sealed class PositionSearch(GameRecord game, int visits) : IDisposable
{
    public const int SmallestBoard = 7;
    private const int KeptMoves = 6;

    private static readonly TimeSpan PauseInterval = TimeSpan.FromMilliseconds(20);

    private readonly GameRecord _start = ByArea(game) with { Moves = [] };
    private IEngine? _engine;

    public static void RequirePlayable(GameRecord game)
    {
        if (game.Size < SmallestBoard)
            throw new InputException($"The agent plays boards from {SmallestBoard}x{SmallestBoard} up, so it cannot judge this one.");
    }

    /// <param name="pause">Is called many times a second, and holds the search up for as long as it blocks.</param>
    public Evaluation Evaluate(Board board, Action pause, CancellationToken cancel)
    {
        if (_engine is null)
        {
            var spec = new EngineSpec("analysis", EngineKind.Baseline) { Visits = visits, Resign = false };
            _engine = BuiltInEngines.Create(spec, () => throw new InvalidOperationException("The baseline has no memory."));
            _engine.StartGame(new GameSetup(_start, Stone.None), cancel);
        }

        SearchReport? report = null;
        var request = new AnalysisRequest(PauseInterval, latest =>
        {
            report = latest;
            pause();
        });
        ((IAnalyser)_engine).Play(new Turn(WithoutPasses(board), []), request, cancel);

        int sign = board.ToPlay.Sign();
        var moves = report!.Candidates.Take(KeptMoves).Select(move => Rate(move, sign));
        return new Evaluation(board.ToPlay, [.. moves], report.Ownership?.Select(owner => sign * owner).ToArray());
    }

    public void Dispose() => _engine?.Dispose();

    /// <summary>The search counts by area, which gives Black a point for each extra stone of a handicap. Territory does not.</summary>
    private static GameRecord ByArea(GameRecord game) =>
        RulesAndKomi.Of(game).IsTerritory ? game with { Compensation = HandicapCompensation.AllButOneStone } : game;

    /// <summary>After a pass the search could end the game with every stone alive, which is not how people count.</summary>
    private static Board WithoutPasses(Board board) => board.Passes == 0 ? board : board.WithoutHistory(board.ToPlay);

    private RatedMove Rate(Candidate move, int sign)
    {
        double winRate = Math.Clamp(move.WinRate, 0, 1);
        return new RatedMove(move.Line, move.Visits, sign > 0 ? winRate : 1 - winRate, (sign * (move.BoardLead ?? 0)) - _start.TotalKomi);
    }
}
