using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Memory;

/// <summary>
/// Carries a memory between arenas, as a segment without keys for each board size: its games, their players and what searches made of them.
/// They are loaded into the store, so that they survive a rebuild and suit any key model.
/// </summary>
internal sealed class MemoryExchange(MemoryService memory, ArenaStore store, GameCollections collections, TimeProvider time)
{
    public const int MostBytes = 1 << 30;

    private const int StoredAtOnce = 1000;

    /// <param name="version">Zero for the one in use.</param>
    public byte[] Export(int version)
    {
        var view = version == 0 ? memory.OpenInUse() : memory.Open(memory.Kept(version).Number);
        var games = view.AllSegments.Skip(1).GroupBy(segment => segment.BoardSize, segment => segment.Games);
        var segments = games.Select(size => Segment.OfGames("", size.Key, size.SelectMany(some => some)));
        return SegmentFile.Write(segments.DefaultIfEmpty(Segment.OfGames("", view.BoardSize, [])));
    }

    /// <summary>Stores the games, unrated and queued for the memory. Returns how many were new.</summary>
    public int Load(Stream file, string name, CancellationToken cancel)
    {
        var games = Read(file)
            .SelectMany(segment => segment.Games.Select(game => (Game: game, Record: RecordOf(game, segment.BoardSize))))
            .ToList();
        int tournament = collections.GetOrCreate(name).Id;
        int stored = 0;
        bool CameFromHere(int id, GameRecord record) =>
            id > 0
            && id <= store.Games.Rows.Count
            && store.Games.Rows[id - 1] is { LearnOrder: > 0 } row
            && row.Line == record.Line();
        foreach (var part in games.Where(one => !CameFromHere(one.Game.Id, one.Record)).Chunk(StoredAtOnce))
        {
            cancel.ThrowIfCancellationRequested();
            var fresh = part.Select(one => new NewGame(one.Record, tournament, Side.Imported, Side.Imported)
            {
                Reason = one.Game.IsStudy ? EndReason.Study : EndReason.Imported,
                Time = time.GetUtcNow(),
                IsRated = false,
                IsForMemory = true,
                Analysis = MemoryGameReader.Pack([.. one.Game.Stats, .. one.Game.Policy]),
            });
            stored += store.Games.Add([.. fresh]).Count(row => row is not null);
        }

        return stored;
    }

    private static List<Segment> Read(Stream file)
    {
        byte[] bytes = new byte[file.Length];
        file.Position = 0;
        file.ReadExactly(bytes);
        try
        {
            return SegmentFile.ReadAll(bytes);
        }
        catch (InvalidDataException error)
        {
            throw new InputException("The file is damaged, or is not from 'arena index export': export it again.", error);
        }
    }

    private static GameRecord RecordOf(RememberedGame game, int size)
    {
        var record = game.ToRecord(size);
        (string Name, float? Value)[] strengths =
        [
            ("BR", game.Black.Elo),
            ("WR", game.White.Elo),
            (RememberedPlayer.LeadProperty(Stone.Black), game.Black.Lead),
            (RememberedPlayer.LeadProperty(Stone.White), game.White.Lead),
        ];
        GameProperty[] properties =
        [
            new("RU", SgfRules.Name(game.RulesAndKomi.Rules, game.RulesAndKomi.IsTerritory)),
            new("GN", $"remembered game {game.Id}"),
            .. strengths.Where(side => side.Value is not null).Select(side => new GameProperty(side.Name, $"{side.Value}")),
        ];
        try
        {
            // Through SGF and back, so that it passes every check that an imported game does.
            var read = SgfReader.Parse(SgfWriter.Write(record with { Properties = properties }));
            return read.Moves.SequenceEqual<Move>(record.Moves) ? read : throw new InputException("its moves do not read back.");
        }
        catch (InputException mistake)
        {
            throw new InputException(
                $"Game {game.Id} of the file is damaged ({mistake.Message.TrimEnd('.')}): export the memory again.",
                mistake
            );
        }
    }
}
