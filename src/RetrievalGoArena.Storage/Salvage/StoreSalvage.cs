using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Pages;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Storage.Salvage;

/// <param name="Stored">How many games the damaged store is known to have had.</param>
/// <param name="QueueKept">How far the learning queue is as it was, with the same game under the same id in each place.</param>
/// <param name="Notes">What was lost or changed, for people to read.</param>
public sealed record SalvageReport(int Saved, int Stored, int QueueKept, IReadOnlyList<string> Notes);

/// <summary>Copies what can be read of a damaged store into a new one. Ids have no gaps, so those after a lost game move down.</summary>
public sealed class StoreSalvage
{
    private const int GamesInBatch = 500;
    private const int MostIdsNamed = 20;
    private const string CollectionName = "salvaged";

    private readonly DocumentScan _scan;
    private readonly Dictionary<int, GameRow> _oldRows = [];
    private readonly Dictionary<int, int> _newIds = [];
    private readonly SortedList<int, int> _oldIdsByQueuePlace = [];
    private readonly Dictionary<Guid, int> _newIdsByIdentity = [];
    private readonly HashSet<(int Tournament, int Number)> _scheduled = [];
    private readonly List<string> _notes = [];
    private int _saved;
    private int _withoutRow;
    private int _doubtful;

    private StoreSalvage(DocumentScan scan) => _scan = scan;

    /// <param name="target">A folder without a store.</param>
    public static SalvageReport Run(DataFolder damaged, DataFolder target, CancellationToken cancel)
    {
        using var pages = new DamagedPages(damaged);
        var salvage = new StoreSalvage(new DocumentScan(pages, cancel));

        // The game store learns the players' ids when it is opened.
        using (var first = new ArenaStore(target))
            first.Players.SaveAll(salvage.Records(first.Players));
        using var store = new ArenaStore(target);
        store.Engines.SaveAll(salvage.Records(store.Engines));
        store.Tournaments.SaveAll(salvage.Records(store.Tournaments));
        store.Plans.SaveAll([.. salvage.Records(store.Plans).Where(plan => store.Tournaments.Find(plan.Tournament) is not null)]);
        store.Ledgers.SaveAll(salvage.Records(store.Ledgers));
        salvage.ReadRows();
        salvage.CopyGames(store, cancel);
        store.Exclusions.SaveAll([.. salvage.Records(store.Exclusions).Select(old => salvage.Renumbered(old, store)).OfType<Exclusion>()]);
        return salvage.Report(Tally.TryRead(damaged.In(StoreFiles.TallyName)));
    }

    /// <summary>Null for what is damaged.</summary>
    private static T? Attempt<T>(Func<T> parse)
        where T : class?
    {
        try
        {
            return parse();
        }
        catch (Exception error) when (error is InvalidDataException or InputException or InvalidOperationException)
        {
            return null;
        }
    }

    private List<T> Records<T>(Table<T> table)
        where T : class, IRecord
    {
        var records = new List<T>();
        foreach (int id in _scan.IdsIn(table.Name))
        {
            var found = _scan.Read(table.Name, id)!;
            if (Attempt(() => RecordDocument.Parse<T>(found.Document)) is not { } record)
            {
                _notes.Add($"Record {id} of the {table.Name} is lost.");
                continue;
            }

            records.Add(record);
            _doubtful += found.IsDoubtful ? 1 : 0;
        }

        return records;
    }

    private void ReadRows()
    {
        foreach (int block in _scan.IdsIn(Catalogue.Collection))
        {
            var rows = Attempt(() => Catalogue.Parse(_scan.Read(Catalogue.Collection, block)!.Document).ToArray()) ?? [];
            foreach (var row in rows.Where(row => row.IsPossible && Catalogue.BlockOf(row.Id) == block))
                _oldRows.TryAdd(row.Id, row);
        }
    }

    private void CopyGames(ArenaStore store, CancellationToken cancel)
    {
        foreach (int[] ids in _scan.IdsIn(GameDocuments.Games).Chunk(GamesInBatch))
        {
            cancel.ThrowIfCancellationRequested();
            var batch = new List<NewGame>();
            foreach (int id in ids)
                if (ReadGame(id, store) is { } game && TakeId(id, game))
                    batch.Add(WithNotes(id, game));
            store.Games.Add(batch);
        }

        store.Games.QueueForMemory(_oldIdsByQueuePlace.Values.Select(id => _newIds[id]));
    }

    /// <summary>Null for a game that cannot be read, or whose moves, players or result may have changed.</summary>
    private NewGame? ReadGame(int id, ArenaStore store)
    {
        var found = _scan.Read(GameDocuments.Games, id)!;
        if (Attempt(() => SgfReader.ParseStored(GameDocuments.ParseGame(found.Document).Sgf)) is not { } record)
            return null;
        bool hasRow = _oldRows.TryGetValue(id, out var row);
        bool matchesRow = hasRow && row.Identity == NewGame.IdentityOf(record);
        if (found.IsDoubtful && hasRow && !matchesRow)
            return null;

        _doubtful += found.IsDoubtful ? 1 : 0;
        bool isPlaceFree = matchesRow && (row.Number == 0 || _scheduled.Add((row.Tournament, row.Number)));
        var game = isPlaceFree ? WithRow(record, row, store) : WithoutRow(record, store);
        return game with { Extras = GameDocuments.ParseGame(found.Document).Extras };
    }

    private NewGame WithRow(GameRecord record, GameRow row, ArenaStore store)
    {
        Side SideOf(int player, int memory) => new(store.Players.Find(player)?.Fingerprint ?? Side.Imported.Fingerprint, memory);
        if (store.Tournaments.Find(row.Tournament) is null)
        {
            string name = $"{CollectionName}-{row.Tournament}";
            store.Tournaments.SaveAll([new StoredTournament(row.Tournament, name, TournamentState.Collection, row.Time)]);
            _notes.Add($"A tournament's name and settings are lost. Its games are filed under '{name}'.");
        }

        if (row.LearnOrder > 0)
            _oldIdsByQueuePlace.TryAdd(row.LearnOrder, row.Id);
        return new NewGame(record, row.Tournament, SideOf(row.Black, row.BlackMemory), SideOf(row.White, row.WhiteMemory))
        {
            Round = row.Round,
            Number = row.Number,
            Reason = row.Reason,
            Time = row.Time,
            IsRated = row.IsRated,
        };
    }

    private NewGame WithoutRow(GameRecord record, ArenaStore store)
    {
        var collection = store.Tournaments.FirstOrDefault(known => known is { Name: CollectionName, Config: null });
        if (collection is null)
        {
            // A lost tournament's id is not free, since later rows may still name it.
            int lastId = store.Tournaments.Select(known => known.Id).Concat(_oldRows.Values.Select(row => row.Tournament)).Append(0).Max();
            collection = new StoredTournament(lastId + 1, CollectionName, TournamentState.Collection, DateTimeOffset.UtcNow);
            store.Tournaments.SaveAll([collection]);
        }

        _withoutRow++;
        return new NewGame(record, collection.Id, Side.Imported, Side.Imported) { Time = record.Date?.Start ?? DateTimeOffset.UtcNow };
    }

    /// <summary>Works out the id that the store will give a game. Returns false for one that the store would skip as a repeat.</summary>
    private bool TakeId(int oldId, NewGame game)
    {
        var identity = NewGame.IdentityOf(game.Record);
        if (game.Number == 0 && _newIdsByIdentity.TryGetValue(identity, out int earlier))
        {
            _newIds[oldId] = earlier;
            return false;
        }

        _saved++;
        _newIds[oldId] = _saved;
        _newIdsByIdentity.TryAdd(identity, _saved);
        return true;
    }

    /// <summary>Notes have nothing to be checked against, so those on a damaged page are left out.</summary>
    private NewGame WithNotes(int id, NewGame game)
    {
        T? Notes<T>(string collection, Func<LiteDB.BsonDocument, T> parse)
            where T : class
        {
            if (_scan.Read(collection, id) is not { } found || (found.IsDoubtful && _scan.HasChecksums))
                return null;
            return Attempt(() => parse(found.Document));
        }

        var insights = Notes(GameDocuments.Insights, GameDocuments.ParseInsights);
        return game with
        {
            Insights = insights?.ToDictionary(move => move.Key, move => Renumbered(move.Value)),
            Analysis = Notes(GameDocuments.Analyses, GameDocuments.ParseAnalysis),
        };
    }

    /// <summary>The starter games have negative ids, which stay.</summary>
    private MoveInsight Renumbered(MoveInsight insight) =>
        insight with
        {
            Neighbours =
            [
                .. insight
                    .Neighbours.Where(near => near.Game < 0 || _newIds.ContainsKey(near.Game))
                    .Select(near => near with { Game = _newIds.GetValueOrDefault(near.Game, near.Game) }),
            ],
            Shapes = insight.Shapes?.Select(Renumbered).ToList(),
        };

    private UsedShape Renumbered(UsedShape shape) =>
        shape with
        {
            Examples = [.. shape.Examples.Where(seen => _newIds.ContainsKey(seen.Game)).Select(seen => seen with { Game = _newIds[seen.Game] })],
        };

    /// <summary>Null if what it excluded is lost.</summary>
    private Exclusion? Renumbered(Exclusion old, ArenaStore store)
    {
        int NewPlace(int place) => _oldIdsByQueuePlace.Keys.Count(kept => kept <= place);
        return old switch
        {
            { Game: { } game } => _newIds.TryGetValue(game, out int id) ? old with { Game = id } : null,
            { Tournament: { } tournament } => store.Tournaments.Find(tournament) is null ? null : old,
            { Rollback: { } range } => old with { Rollback = new(range.Version, NewPlace(range.After), NewPlace(range.Through)) },
            _ => old,
        };
    }

    private SalvageReport Report(Tally? tally)
    {
        int stored = _oldRows.Keys.Append(tally?.Games ?? 0).Append(_saved).Max();
        int[] lost = [.. Enumerable.Range(1, stored).Where(id => !_newIds.ContainsKey(id)).Take(MostIdsNamed + 1)];
        string more = lost.Length > MostIdsNamed ? " and more" : "";
        if (lost.Length > 0)
            _notes.Add($"Games lost, by their old ids: {string.Join(", ", lost.Take(MostIdsNamed))}{more}.");
        if (_newIds.Any(game => game.Key != game.Value))
            _notes.Add("The games after a lost one have new ids.");
        if (tally is null)
            _notes.Add($"Without {StoreFiles.TallyName}, there may have been more games than these.");
        if (_withoutRow > 0)
            _notes.Add($"{_withoutRow} games have lost their tournament and engine versions, and are filed under '{CollectionName}'.");
        if (_doubtful > 0)
            _notes.Add($"{_doubtful} games and records come from pages without a valid checksum, so a comment or a setting may be wrong.");
        _notes.Add("Check the lists of engines, tournaments and exclusions: a change to them, such as a bot's removal, may be lost.");

        int queueKept = _oldIdsByQueuePlace.TakeWhile((game, index) => game.Key == index + 1 && _newIds[game.Value] == game.Value).Count();
        return new SalvageReport(_saved, stored, queueKept, _notes);
    }
}
