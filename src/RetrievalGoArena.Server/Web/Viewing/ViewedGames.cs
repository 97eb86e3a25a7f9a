using System.Security.Cryptography;
using Grpc.Core;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Web.Rendering;
using RetrievalGoArena.Storage.Games;

namespace RetrievalGoArena.Server.Web.Viewing;

/// <summary>A game that a page shows: a stored one, one in play, an upload or a position that was set up by hand.</summary>
/// <param name="Path">Its page's address.</param>
public sealed record ViewedGame(string Path, string Title, GameRecord Record)
{
    public StoredGame? Stored { get; init; }

    /// <summary>What had to be guessed or left out to read an upload.</summary>
    public string? Remark { get; init; }
}

/// <summary>Finds the game at an address. Uploads are held here alone, so they never reach the store, the ratings or the memory.</summary>
internal sealed class ViewedGames(GameViews games, ArenaStore store, TimeProvider time)
{
    public const int UploadBytes = 256 << 10;
    public const int MostMoves = 1000;

    private readonly BoundedCache<ViewedGame> _uploads = new(capacity: 200);
    private readonly Quota _quota = new("uploads", new QuotaLimit(AtOnce: 3, PerDay: 50), new QuotaLimit(AtOnce: 20, PerDay: 2000), time);

    public ViewedGame Stored(int id) =>
        new($"/games/{id}", Wording.Game(id), games.Record(id)) { Stored = store.Games.Find(id) };

    /// <param name="id">An upload's key, or the code of a position.</param>
    public ViewedGame Unstored(string id)
    {
        if (!SetUpPosition.IsCode(id))
            return _uploads.Find(id)
                ?? throw new RefusalException(StatusCode.NotFound, "The arena no longer has this game: upload it again under Review.");
        var position = SetUpPosition.Parse(id);
        return new ViewedGame($"/review/{position.Code}", "Your position", position.ToRecord());
    }

    /// <summary>Keeps the main line of a file's first game, under an address that only the uploader knows.</summary>
    public ViewedGame Upload(Stream sgf, string source, string address)
    {
        using var use = _quota.Begin(address);
        var entries = SgfReader.Read(sgf, PlainText.Line(source, 60)).Take(2).ToList();
        var game = entries[0].GameOrThrow();
        if (game.Moves.Count > MostMoves || SgfWriter.Write(game).Length > UploadBytes)
            throw new InputException($"A game for review may have {MostMoves:N0} moves and {UploadBytes >> 10} KB: shorten it.");
        string?[] remarks =
        [
            entries.Count > 1 ? "This is the first game of the file." : null,
            entries[0].GivesKomi ? null : "The file gives no komi, so it counts as 0.",
            entries[0].Remark,
        ];
        string key = RandomNumberGenerator.GetHexString(24, lowercase: true);
        var upload = new ViewedGame($"/review/{key}", "Your game", game) { Remark = string.Join(' ', remarks.OfType<string>()) };
        _uploads.Set(key, upload);
        return upload;
    }
}
