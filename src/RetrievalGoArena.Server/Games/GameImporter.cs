using System.Globalization;
using System.Text;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Server.Play;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Games;

/// <summary>Stores SGF files a batch at a time, so that memory stays bounded whatever their size.</summary>
internal sealed class GameImporter(ArenaStore store, TournamentManager tournaments, GameArchive archive)
{
    private const string DefaultName = "imported";
    private const int BatchGames = 1000;
    private const int BatchMoves = 200_000;

    /// <summary>Reports after each batch, once it is on disk, and at the end.</summary>
    public IEnumerable<ImportGamesResponse> Import(
        IEnumerable<(string Source, Stream Data)> files,
        string name,
        bool index,
        Encoding? encoding,
        CancellationToken cancel
    )
    {
        name = name.Length == 0 ? DefaultName : name;
        tournaments.RequireCollectionName(name);
        var (report, batch, moves) = (new ImportGamesResponse(), new List<GameRecord>(), 0);
        foreach (var entry in files.SelectMany(file => SgfReader.Read(file.Data, file.Source, encoding)))
        {
            if (entry.Remark is not null)
                (entry.Game is null ? report.Refusals : report.Warnings).Add(PlainText.Line(entry.Message, 500));
            if (entry.Game is null)
                report.Refused++;
            else
                batch.Add(entry.Game);
            moves += entry.Game?.Moves.Count ?? 0;
            if (batch.Count + report.Refusals.Count < BatchGames && moves < BatchMoves)
                continue;
            yield return Store(batch, report, name, index, cancel);
            (report, batch, moves) = (
                new ImportGamesResponse
                {
                    Stored = report.Stored,
                    Repeats = report.Repeats,
                    Refused = report.Refused,
                },
                [],
                0
            );
        }

        yield return Store(batch, report, name, index, cancel);
    }

    private static DateTimeOffset DateOf(GameRecord game) =>
        game.Property("DT") is { Length: >= 10 } text
        && DateTimeOffset.TryParseExact(
            text[..10],
            "yyyy-MM-dd",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var date
        )
            ? date
            : DateTimeOffset.UtcNow;

    private ImportGamesResponse Store(
        List<GameRecord> batch,
        ImportGamesResponse report,
        string name,
        bool index,
        CancellationToken cancel
    )
    {
        if (batch.Count == 0)
            return report;
        var rows = archive.Insist(
            () =>
            {
                int collection = tournaments.Collection(name).Id;
                return store.Games.Add(
                    batch.ConvertAll(game => new NewGame(game, collection, Side.Imported, Side.Imported)
                    {
                        Round = int.TryParse(game.Property("RO"), NumberStyles.None, CultureInfo.InvariantCulture, out int round)
                            ? round
                            : 0,
                        Time = DateOf(game),
                        IsOwedToMemory = index && game.Size == ShippedFiles.BoardSize,
                    })
                );
            },
            cancel
        );
        report.Stored += rows.Count(row => row is not null);
        report.Repeats += rows.Count(row => row is null);
        if (index && batch.Count(game => game.Size != ShippedFiles.BoardSize) is var others and > 0)
            report.Warnings.Add(
                $"{others} games are not {ShippedFiles.BoardSize}x{ShippedFiles.BoardSize}, so they are stored but not owed to the memory."
            );
        return report;
    }
}
