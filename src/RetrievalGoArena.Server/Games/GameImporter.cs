using System.Globalization;
using System.Text;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Games;

/// <summary>Stores SGF files a batch at a time, so that memory stays bounded whatever their size.</summary>
internal sealed class GameImporter(ArenaStore store, GameCollections collections, GameArchive archive, TimeProvider time)
{
    private const string DefaultName = "imported";
    private const int BatchGames = 1000;
    private const int BatchMoves = 200_000;
    private const int LargestStrength = 5000;
    private const int LongestMessage = 500;

    /// <summary>Reports after each batch, once it is on disk, and at the end.</summary>
    /// <param name="strength">How many Elo stronger than the agent the players are, if the user knows.</param>
    public IEnumerable<ImportGamesResponse> Import(
        IEnumerable<(string Source, Stream Data)> files,
        string name,
        bool index,
        Encoding? encoding,
        CancellationToken cancel,
        double? strength = null
    )
    {
        if (strength is not (null or (>= -LargestStrength and <= LargestStrength)))
            throw new InputException($"The strength is {strength}: give the players' lead over the agent in Elo, from -{LargestStrength} to {LargestStrength}.");
        name = name.Length == 0 ? DefaultName : name;
        collections.RequireUsableName(name);
        var report = new ImportGamesResponse();
        var batch = new List<GameRecord>();
        var notes = new SgfNoteSummary();
        int moves = 0;
        int otherSizes = 0;
        foreach (var entry in files.SelectMany(file => SgfReader.Read(file.Data, file.Source, encoding)))
        {
            if (entry.Game is null)
            {
                report.Refusals.Add(PlainText.Line(entry.Message, LongestMessage));
                report.Refused++;
            }
            else
            {
                report.Warnings.Add(notes.Add(entry).Select(note => PlainText.Line(note, LongestMessage)));
                batch.Add(strength is { } lead ? WithLead(entry.Game, lead) : entry.Game);
                moves += entry.Game.Moves.Count;
                if (entry.Game.Size < ShippedMemory.SmallestSize)
                    otherSizes++;
            }

            if (batch.Count + report.Refusals.Count < BatchGames && moves < BatchMoves)
                continue;
            yield return Store(batch, report, name, index, cancel);
            report = new ImportGamesResponse
            {
                Stored = report.Stored,
                Repeats = report.Repeats,
                Refused = report.Refused,
            };
            batch = [];
            moves = 0;
        }

        report.Warnings.Add(notes.Totals());
        if (index && otherSizes > 0)
            report.Warnings.Add(
                $"{otherSizes} games are smaller than {ShippedMemory.SmallestSize}x{ShippedMemory.SmallestSize}, "
                    + "so they are stored but not queued for the memory."
            );
        var last = Store(batch, report, name, index, cancel);
        if (strength is not null && last.Repeats > 0)
            last.Warnings.Add($"{last.Repeats} games were stored already, and keep the strength that they had.");
        yield return last;
    }

    private static GameRecord WithLead(GameRecord game, double lead)
    {
        string[] names = [RememberedPlayer.LeadProperty(Stone.Black), RememberedPlayer.LeadProperty(Stone.White)];
        var others = game.Properties.Where(property => !names.Contains(property.Name));
        return game with { Properties = [.. others, .. names.Select(name => new GameProperty(name, $"{lead}"))] };
    }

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
        var rows = archive.RetryUntilWritable(
            () =>
            {
                int collection = collections.GetOrCreate(name).Id;
                return store.Games.Add(
                    batch.ConvertAll(game => new NewGame(game, collection, Side.Imported, Side.Imported)
                    {
                        Round = int.TryParse(game.Property("RO"), NumberStyles.None, CultureInfo.InvariantCulture, out int round)
                            ? round
                            : 0,
                        Time = game.Date?.Start ?? time.GetUtcNow(),
                        IsForMemory = index && game.Size >= ShippedMemory.SmallestSize,
                    })
                );
            },
            cancel
        );
        report.Stored += rows.Count(row => row is not null);
        report.Repeats += rows.Count(row => row is null);
        return report;
    }
}
