using System.IO.Compression;
using System.Text;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Reads the games of an SGF collection one at a time. A bad game is reported, and reading goes on after it.</summary>
public static class SgfReader
{
    /// <summary>Real collections unpack to under ten times their size.</summary>
    internal const int MostExpansion = 100;
    private const long FreelyUnpacked = 1 << 20;

    /// <summary>Reads text that holds one good game.</summary>
    public static GameRecord Parse(string sgf) => SgfInterpreter.Interpret(SgfMainLine.Parse(sgf), []);

    /// <summary>Reads a whole collection that is already text.</summary>
    public static IEnumerable<SgfEntry> Read(string sgf, string source) =>
        Read(new MemoryStream(Encoding.UTF8.GetBytes(sgf)), source, Encoding.UTF8);

    /// <param name="stream">Packed with gzip or not.</param>
    /// <param name="encoding">Overrides what the games declare or look like. A byte-order mark still wins.</param>
    public static IEnumerable<SgfEntry> Read(Stream stream, string source, Encoding? encoding = null)
    {
        SgfSplitter? splitter = null;
        for (int number = 1; ; number++)
        {
            SgfEntry? entry;
            try
            {
                splitter ??= new SgfSplitter(Unpack(stream), encoding);
                entry = ReadNext(splitter, source, number);
            }
            catch (Exception error) when (error is InvalidDataException or IOException)
            {
                entry = new SgfEntry(
                    source,
                    0,
                    null,
                    $"reading stopped after game {number - 1}. {error.Message} Check that the file is whole SGF."
                );
            }

            if (entry is null && number == 1)
                entry = new SgfEntry(source, 0, null, "this is not SGF, whose games start with \"(;\": convert it to SGF first.");
            if (entry is not null)
                yield return entry;
            if (entry is null or { Number: 0 })
                yield break;
        }
    }

    private static PeekedStream Unpack(Stream stream)
    {
        var packed = new PeekedStream(stream, 2);
        return packed.Start is not [0x1F, 0x8B]
            ? packed
            : new PeekedStream(new GZipStream(packed, CompressionMode.Decompress), 0)
            {
                Limit = () => FreelyUnpacked + (MostExpansion * packed.Position),
            };
    }

    private static SgfEntry? ReadNext(SgfSplitter splitter, string source, int number)
    {
        try
        {
            var guesses = new List<string>();
            if (splitter.Next(guesses) is not { } text)
                return null;
            var game = SgfInterpreter.Interpret(SgfMainLine.Parse(text), guesses);
            return new SgfEntry(source, number, game, guesses.Count == 0 ? null : string.Join(' ', guesses));
        }
        catch (InputException refusal)
        {
            return new SgfEntry(source, number, null, refusal.Message);
        }
    }
}
