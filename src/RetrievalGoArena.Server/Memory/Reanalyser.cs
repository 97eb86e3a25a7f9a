using RetrievalGoArena.Retrieval.Curation;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Execution;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Has the positions that matter in pending games searched again, before the games are embedded.</summary>
internal sealed class Reanalyser(
    ArenaStore store,
    MemoryService memory,
    MemoryGameReader gameReader,
    AnalysisJobs jobs,
    TimedGames timed,
    GameArchive archive,
    ILogger<Reanalyser> logger
) : IDisposable
{
    /// <summary>Of a longer backlog, only the newest games are looked at.</summary>
    private const int MostGames = 1000;

    private readonly SemaphoreSlim _turn = new(1);

    /// <param name="through">How far into the learning queue to look.</param>
    public async Task RunAsync(int through, CancellationToken cancel)
    {
        await _turn.WaitAsync(cancel);
        try
        {
            var pending = gameReader.Between(memory.Writer.Current.Learned(), through).Parts.SelectMany(part => part.Rows);
            foreach (var games in pending.GroupBy(row => row.Tournament))
                if (store.Tournaments[games.Key].Config is { } config && config.Learning.PositionsFor(config) > 0)
                    await RunAsync(
                        config,
                        [.. games.TakeLast(MostGames).Where(row => store.Games.ReadAnalysis(row.Id) is null)],
                        cancel
                    );
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private async Task RunAsync(TournamentConfig config, List<GameRow> rows, CancellationToken cancel)
    {
        if (rows.Count == 0 || (!config.Workers && timed.Token.IsCancellationRequested))
            return;
        var (analyst, visits) = config.Learning.AnalystFor(config);
        var games = await Task.Run(() => gameReader.Read(rows), cancel);
        int perGame = config.Learning.PositionsFor(config);
        var byGame = await Task.Run(
            () => ReanalysisSelector.Choose(games, memory.Writer.OpenCurrent().OfSize(config.Size), perGame, visits),
            cancel
        );
        int shares = config.Workers ? config.Concurrency : Math.Min(config.Concurrency, Environment.ProcessorCount);
        AnalysisOrder OrderFor(int share)
        {
            var searched = byGame.Where((_, index) => index % shares == share).SelectMany(ofGame => ofGame);
            var whole = games.Where((_, index) => Analyst.HasPolicy(analyst) && index % shares == share);
            return new AnalysisOrder(
                [.. searched.Select(target => AnalysisPosition.Of(target.Game, config.Size, target.MoveIndex, target.Visits))],
                config.Scoring,
                config.Learning.AnalysisSeconds
            )
            {
                PolicyGames = [.. whole.Select(game => AnalysisPosition.Of(game, config.Size, game.MoveCount, visits: 0))],
            };
        }

        var orders = Enumerable.Range(0, shares).Select(OrderFor).Where(order => order.Positions.Count + order.PolicyGames.Count > 0);
        var reports = await Task.WhenAll(orders.Select(order => jobs.RunAsync(order, analyst, config.Size, config.Workers, cancel)));
        if (reports.Select(report => report.Problem).FirstOrDefault(problem => problem is not null) is { } problem)
            logger.AnalystFailed(config.Name, PlainText.Line(problem.TrimEnd('.')));
        var found = reports.SelectMany(report => report.Findings).ToLookup(finding => finding.Game, finding => finding.MoveStats);
        archive.RetryUntilWritable(
            () =>
            {
                store.Games.SaveAnalyses(rows.ToDictionary(row => row.Id, row => MemoryGameReader.Pack(found[row.Id])));
                memory.Change(ledger =>
                    ledger with
                    {
                        AnalysisSeconds = ledger.AnalysisSeconds + reports.Sum(report => report.Seconds),
                    }
                );
            },
            cancel
        );
    }
}
