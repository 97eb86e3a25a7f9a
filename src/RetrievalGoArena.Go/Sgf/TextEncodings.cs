using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using UtfUnknown;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Works out how a user's file is encoded.</summary>
public static partial class TextEncodings
{
    private const int ShiftJis = 932;
    private const int Gb18030 = 54936;
    private const int Western = 1252;

    static TextEncodings() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Named(string name) =>
        Find(name)
        ?? throw new InputException(
            $"There is no encoding called '{name}': try utf-8, gb18030, shift_jis, euc-kr or windows-1252."
        );

    /// <summary>The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one.</summary>
    public static Encoding? FromStart(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>Valid UTF-8 comes before CA, because converters change the bytes and leave the declaration.</summary>
    internal static Encoding OfGame(ReadOnlySpan<byte> game, List<string> guesses)
    {
        var declared = Find(Declaration().Match(Encoding.Latin1.GetString(game)).Groups[1].Value);
        if (Utf8.IsValid(game))
            return declared is not null && HasPairs(declared) && IsTooShortToTell(game) ? declared : Encoding.UTF8;
        if (declared is not (null or UTF8Encoding or UnicodeEncoding or UTF32Encoding or ASCIIEncoding))
            return declared;

        var guess = Detect(game);
        guesses.Add($"its text is not UTF-8 and was read as {guess.WebName}; if names look wrong, give --encoding.");
        return guess;
    }

    internal static bool HasPairs(Encoding encoding) => encoding.CodePage is ShiftJis or Gb18030 or 949 or 950 or 1361;

    internal static bool StartsPair(Encoding encoding, int first) =>
        encoding.CodePage == ShiftJis ? first is (>= 0x81 and <= 0x9F) or (>= 0xE0 and <= 0xFC) : first is >= 0x81 and <= 0xFE;

    /// <summary>A few two-byte characters can pass for UTF-8 by chance. Chinese, Japanese or Korean in real UTF-8 has three-byte ones.</summary>
    private static bool IsTooShortToTell(ReadOnlySpan<byte> game) => !game.ContainsAnyInRange((byte)0xE0, (byte)0xFF);

    private static Encoding Detect(ReadOnlySpan<byte> game)
    {
        // Accented Latin letters stand alone among plain ones. The detector takes so few of them for almost anything.
        int high = 0,
            runs = 0;
        for (int index = 0; index < game.Length; index++)
        {
            if (game[index] < 0x80)
                continue;
            high++;
            if (index == 0 || game[index - 1] < 0x80)
                runs++;
        }

        var detected = high < 1.5 * runs ? null : CharsetDetector.DetectFromBytes(game.ToArray()).Detected?.Encoding;
        return detected is null or UTF8Encoding ? Encoding.GetEncoding(high < 1.5 * runs ? Western : Gb18030) : Widen(detected);
    }

    private static Encoding? Find(string name)
    {
        try
        {
            string trimmed = name.Trim().ToUpperInvariant();
            return trimmed.Length == 0
                ? null
                : Widen(
                    Encoding.GetEncoding(
                        trimmed switch
                        {
                            "UTF8" => "UTF-8",
                            "SJIS" => "SHIFT_JIS",
                            _ => trimmed,
                        }
                    )
                );
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Programs declare the old standard and write its Windows superset.</summary>
    private static Encoding Widen(Encoding encoding) =>
        encoding.CodePage switch
        {
            936 or 20936 => Encoding.GetEncoding(Gb18030),
            51949 => Encoding.GetEncoding(949),
            28591 => Encoding.GetEncoding(Western),
            _ => encoding,
        };

    [GeneratedRegex(@"(?<![A-Z])CA\s*\[([^\]]{1,40})\]")]
    private static partial Regex Declaration();
}
