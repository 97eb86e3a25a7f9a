using System.Globalization;
using System.Text;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Writes a game as FF[4], to be saved as UTF-8.</summary>
public static class SgfWriter
{
    public static string Write(GameRecord game)
    {
        var sgf = new StringBuilder("(;GM[1]FF[4]CA[UTF-8]", 128 + (6 * game.Moves.Count));
        sgf.Number("SZ", game.Size).Number("KM", game.Komi).Number("HA", game.Handicap == 0 ? null : game.Handicap);
        if (game.Property("RU") is null && game.Rules != default)
            sgf.Text("RU", SgfRules.Name(game.Rules));
        if (game.Black.Length > 0)
            sgf.Text("PB", game.Black);
        if (game.White.Length > 0)
            sgf.Text("PW", game.White);
        if (game.Result.Kind != ResultKind.Unknown)
            sgf.Text("RE", game.Result.ToString());

        // A name may stand only once in a node.
        foreach (var property in game.Properties.GroupBy(property => property.Name))
        {
            sgf.Append(property.Key);
            foreach (var value in property)
                sgf.Text("", value.Value);
        }

        foreach (
            var stones in game.SetUp.OrderBy(stone => stone.Colour).ThenBy(stone => stone.Point).GroupBy(stone => stone.Colour)
        )
        {
            sgf.Append('A').Append(stones.Key.Letter());
            foreach (var stone in stones)
                sgf.Point(stone.Point, game.Size);
        }

        if (game.FirstToPlay == Stone.White || game.Handicap > 1)
            sgf.Append("PL[").Append(game.FirstToPlay.Letter()).Append(']');
        for (int index = 0; index < game.Moves.Count; index++)
        {
            sgf.Append(';').Append(game.Moves[index].Colour.Letter()).Point(game.Moves[index].Point, game.Size);
            if (!game.Notes.TryGetValue(index, out var note))
                continue;
            sgf.Number("MT", note.Seconds)
                .Number("SBKV", note.BlackWinRate * 100)
                .Number("VISITS", note.Visits)
                .Text("PV", note.BestLine)
                .Text("C", note.Comment);
        }

        return sgf.Append(')').ToString();
    }

    private static void Point(this StringBuilder sgf, int point, int size)
    {
        sgf.Append('[');
        if (point != Move.Pass)
            sgf.Append((char)('a' + (point % size))).Append((char)('a' + (point / size)));
        sgf.Append(']');
    }

    private static StringBuilder Number(this StringBuilder sgf, string name, double? value) =>
        value is { } number ? sgf.Append(CultureInfo.InvariantCulture, $"{name}[{number:0.###}]") : sgf;

    private static StringBuilder Text(this StringBuilder sgf, string name, string? text)
    {
        if (text is null)
            return sgf;
        sgf.Append(name).Append('[');
        for (int index = 0; index < text.Length; index++)
        {
            // An escaped bracket keeps text that quotes SGF from passing for the start of a game.
            bool opensNode = text[index] == '(' && text.AsSpan(index).Contains(';');
            if (opensNode || text[index] is ']' or '\\')
                sgf.Append('\\');
            sgf.Append(text[index]);
        }

        return sgf.Append(']');
    }
}
