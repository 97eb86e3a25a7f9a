using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>One game of a file, or the reason why it could not be read.</summary>
/// <param name="Number">Its place in the file, from 1; 0 where the whole file is at fault.</param>
/// <param name="Remark">Why there is no game, or else what had to be guessed to read it.</param>
public sealed record SgfEntry(string Source, int Number, GameRecord? Game, string? Remark = null)
{
    /// <summary>The remark with its file and game.</summary>
    public string Message => Number == 0 ? $"{Source}: {Remark}" : $"{Source}, game {Number}: {Remark}";

    public GameRecord GameOrThrow() => Game ?? throw new InputException(Message);
}
