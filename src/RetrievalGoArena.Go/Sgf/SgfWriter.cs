using System.Collections.ObjectModel;
using System.Globalization;
using System.Text;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Another way to go on, in place of one move of a game.</summary>
/// <param name="Points">The players take turns, starting with the one whose move it replaces.</param>
public sealed record SgfVariation(IReadOnlyList<int> Points, string Comment);

/// <summary>Writes a game as FF[4], to be saved as UTF-8.</summary>
public static class SgfWriter
{
    public static string Write(GameRecord game) => Write(game, ReadOnlyDictionary<int, SgfVariation>.Empty);

    /// <param name="variations">By the index of the move that each replaces.</param>
    public static string Write(GameRecord game, IReadOnlyDictionary<int, SgfVariation> variations)
    {
        var sgf = new StringBuilder("(;GM[1]FF[4]CA[UTF-8]", 128 + (6 * game.Moves.Count));
        sgf.Number("SZ", game.Size).Text("KM", SgfKomi.Write(game)).Number("HA", game.Handicap == 0 ? null : game.Handicap);
        sgf.GameInfo(game);
        foreach (var stones in game.SetUp.OrderBy(stone => stone.Colour).GroupBy(stone => stone.Colour))
            sgf.Points($"A{stones.Key.Letter()}", stones.Select(stone => stone.Point), game.Size);
        if (game.FirstToPlay == Stone.White || game.Handicap > 1)
            sgf.Append("PL[").Append(game.FirstToPlay.Letter()).Append(']');
        for (int index = 0; index < game.Moves.Count; index++)
        {
            if (variations.ContainsKey(index))
                sgf.Append('(');
            sgf.Append(';').Append(game.Moves[index].Colour.Letter()).Point(game.Moves[index].Point, game.Size);
            if (!game.Notes.TryGetValue(index, out var note))
                continue;
            sgf.Number("MT", note.Seconds)
                .Number("SBKV", note.BlackWinRate * 100)
                .Number("VISITS", note.Visits)
                .Text("PV", note.BestLine)
                .Text("C", note.Comment);
        }

        if (game.DeadStones.Count > 0)
            sgf.Territory(game);
        foreach (var (index, variation) in variations.OrderByDescending(entry => entry.Key))
            sgf.Append(')').Variation(variation, game.Moves[index].Colour, game.Size);
        return sgf.Append(')').ToString();
    }

    private static void Variation(this StringBuilder sgf, SgfVariation variation, Stone first, int size)
    {
        sgf.Append('(');
        foreach (var (index, point) in variation.Points.Index())
        {
            sgf.Append(';').Append((index % 2 == 0 ? first : first.Opponent()).Letter()).Point(point, size);
            sgf.Text("C", index == 0 ? variation.Comment : null);
        }

        sgf.Append(')');
    }

    private static void GameInfo(this StringBuilder sgf, GameRecord game)
    {
        var properties = SgfProperties.Conform(game.Properties);
        string? rules = SgfRules.ToWrite(game);
        if (properties.ContainsKey("RU"))
            properties["RU"] = [rules!];
        else
            sgf.Text("RU", rules);
        if (game.Black.Length > 0)
            sgf.Text("PB", game.Black);
        if (game.White.Length > 0)
            sgf.Text("PW", game.White);
        if (game.Result.Kind != ResultKind.Unknown)
        {
            sgf.Text("RE", game.Result.ToString());
            properties.Remove("RE");
        }

        foreach (var (name, values) in properties)
        {
            sgf.Append(name);
            foreach (string value in values)
                sgf.Value(value, name);
        }
    }

    /// <summary>SGF has no property for dead stones. A stone is dead if it stands in the other side's territory.</summary>
    private static void Territory(this StringBuilder sgf, GameRecord game)
    {
        var board = game.FinalBoard();
        var dead = PointSet.Of(game.DeadStones);
        var owners = new Stone[board.Grid.Area];
        if (game.IsTerritory)
            board.FindTerritory(owners, dead);
        else
            board.FindOwners(owners, dead);
        foreach (int point in game.DeadStones)
            owners[point] = board[point].Opponent();
        foreach (var colour in new[] { Stone.Black, Stone.White })
        {
            var points = Enumerable.Range(0, owners.Length).Where(point => owners[point] == colour && board[point] != colour);
            sgf.Points($"T{colour.Letter()}", points, game.Size);
        }
    }

    private static void Points(this StringBuilder sgf, string name, IEnumerable<int> points, int size)
    {
        int[] ordered = [.. points.Order()];
        if (ordered.Length > 0)
            sgf.Append(name);
        foreach (int point in ordered)
            sgf.Point(point, size);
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

    private static StringBuilder Text(this StringBuilder sgf, string name, string? text) =>
        text is null ? sgf : sgf.Append(name).Value(text, name);

    private static StringBuilder Value(this StringBuilder sgf, string text, string name)
    {
        text = PlainText.WithoutControls(text);
        bool isComposed = SgfProperties.IsComposed(name);
        bool hasSecondPart = false;
        int lastSemicolon = text.LastIndexOf(';');
        sgf.Append('[');
        for (int index = 0; index < text.Length; index++)
        {
            char next = text[index];
            if (isComposed && text.AsSpan(index) is ['\\', ':' or '\\', ..])
            {
                index++;
                sgf.Append('\\').Append(text[index]);
                continue;
            }

            // An escaped bracket keeps text that quotes SGF from passing for the start of a game.
            bool opensNode = next == '(' && index < lastSemicolon;
            if (opensNode || next is ']' or '\\' || (next == ':' && hasSecondPart))
                sgf.Append('\\');
            hasSecondPart |= isComposed && next == ':';
            sgf.Append(next);
        }

        // AP is a name and a version, even where the version is empty.
        if (name == "AP" && !hasSecondPart)
            sgf.Append(':');
        return sgf.Append(']');
    }
}
