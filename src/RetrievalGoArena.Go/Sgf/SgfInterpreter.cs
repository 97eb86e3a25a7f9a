using System.Globalization;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Go.Sgf;

/// <summary>Turns a main line's values into a game, and checks that its moves can be played.</summary>
internal sealed class SgfInterpreter
{
    /// <summary>The longest game that is read.</summary>
    private const int MostMoves = 20_000;

    private readonly Grid _grid;
    private readonly List<Move> _moves = [];
    private readonly Stone[] _setUp;
    private readonly List<(int Move, string Text)> _comments = [];
    private readonly Dictionary<int, MoveNote> _notes = [];
    private readonly List<GameProperty> _properties = [];

    private SgfInterpreter(Grid grid) => (_grid, _setUp) = (grid, new Stone[grid.Area]);

    public static GameRecord Interpret(SgfMainLine line, List<string> guesses)
    {
        var values = line.Values;
        string? Find(string name) => values.Find(value => value.Name == name).Text?.Trim() is { Length: > 0 } text ? text : null;
        if (Find("GM") is not (null or "1"))
            throw new InputException($"GM[{Find("GM")}] is a game other than Go: leave it out.");

        var reader = new SgfInterpreter(ReadSize(Find("SZ") ?? "19"));
        for (int start = 0, end = 0; start < values.Count; start = end)
        {
            while (end < values.Count && values[end].Node == values[start].Node)
                end++;
            reader.ReadNode(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(values)[start..end]);
        }

        if (!line.IsClosed)
            guesses.Add($"it has no closing ')' after move {reader._moves.Count}, so it may be cut short.");
        var game = reader.Build(Find, guesses);
        CheckMoves(game);
        return game;
    }

    private static Grid ReadSize(string text)
    {
        string[] sides = text.Split(':', StringSplitOptions.TrimEntries);
        return
            sides.Distinct().Count() == 1
            && int.TryParse(sides[0], CultureInfo.InvariantCulture, out int size)
            && Grid.Supports(size)
            ? Grid.Of(size)
            : throw new InputException($"SZ[{text}] is not supported: boards are square, from {Grid.MinSize} to {Grid.MaxSize}.");
    }

    private static double? Number(string text) =>
        double.TryParse(
            text.Replace(',', '.').Replace('−', '-'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double number
        ) && double.IsFinite(number)
            ? number
            : null;

    private static double ReadKomi(string text, List<string> guesses)
    {
        double komi = Number(text) ?? throw new InputException($"KM[{text}] is not a number: write the komi like KM[6.5].");
        if (Math.Abs(komi) < 200 || komi % 25 != 0)
            return komi;

        // The Fox server writes hundredths: of a point (650), or of a Chinese stone, which is two points (375).
        double points = komi % 50 == 0 ? komi / 100 : komi / 50;
        guesses.Add(string.Create(CultureInfo.InvariantCulture, $"KM[{text}] was read as komi {points}."));
        return points;
    }

    /// <summary>Superko is not checked: servers that say "Chinese" disagree about it.</summary>
    private static void CheckMoves(GameRecord game)
    {
        var board = (game with { Rules = game.Rules with { Ko = KoRule.Simple } }).StartingBoard();
        foreach (var move in game.Moves)
        {
            var legality = board.TryPlay(move);
            if (legality == Legality.Legal)
                continue;
            string fix =
                legality == Legality.Suicide
                    ? "correct the move, or give rules that allow it, such as RU[NZ]"
                    : "correct or remove the move";
            throw new InputException(
                $"move {board.MoveCount + 1}, {move.Colour} {board.Grid.Name(move.Point)}, {legality.Describe()}: {fix}."
            );
        }
    }

    private GameRecord Build(Func<string, string?> find, List<string> guesses)
    {
        int handicap = (int)Math.Clamp(Number(find("HA") ?? "0") ?? 0, 0, _grid.Area);
        bool whiteStarts =
            _moves.Count > 0 ? _moves[0].Colour == Stone.White
            : find("PL") is { } player ? player[0] is 'W' or 'w' or '2'
            : handicap > 1;
        var result = GameResult.Parse(find("RE") ?? "");
        if (result.Kind != ResultKind.Unknown || find("RE") == "?")
            _properties.RemoveAll(property => property.Name == "RE");
        var setUp = _setUp.Select((stone, point) => new Move(stone, point)).Where(stone => stone.Colour != Stone.None);
        foreach (var comments in _comments.GroupBy(comment => comment.Move, comment => comment.Text))
            _notes[comments.Key] = (_notes.GetValueOrDefault(comments.Key) ?? new MoveNote()) with
            {
                Comment = string.Join('\n', comments),
            };

        // Some servers give the handicap and leave the stones to the reader.
        if (!setUp.Any() && whiteStarts && handicap > 1 && handicap <= Handicap.MostStones(_grid.Size))
            setUp = Handicap.Stones(_grid.Size, handicap).OrderBy(stone => stone.Point);
        return new GameRecord
        {
            Size = _grid.Size,
            Komi = ReadKomi(find("KM") ?? "0", guesses),
            Rules = SgfRules.Parse(find("RU")),
            Handicap = handicap,
            SetUp = [.. setUp],
            FirstToPlay = whiteStarts ? Stone.White : Stone.Black,
            Moves = _moves,
            Notes = _notes,
            Black = find("PB") ?? "",
            White = find("PW") ?? "",
            Result = result,
            Properties = _properties,
        };
    }

    private void ReadNode(ReadOnlySpan<SgfValue> node)
    {
        int movesBefore = _moves.Count;
        foreach (var value in node)
        {
            if (value.Name is "AB" or "AW" or "AE")
                ReadSetUp(value, movesBefore);
            if (value.Name is not ("B" or "W"))
                continue;
            if (_moves.Count == MostMoves)
                throw new InputException($"the game has over {MostMoves} moves: shorten it.");
            _moves.Add(new Move(value.Name == "B" ? Stone.Black : Stone.White, ReadMove(value)));
        }

        foreach (var value in node)
        {
            if (value.Name is "B" or "W" or "AB" or "AW" or "AE" or "")
                continue;
            if (value.Name is "GM" or "FF" or "CA" or "SZ" or "KM" or "HA" or "PB" or "PW" or "PL")
                continue;
            if (_moves.Count > 0 && ReadNote(value))
                continue;
            if (movesBefore == 0 && (_moves.Count == 0 || value.Node <= 1))
                _properties.Add(new GameProperty(value.Name, value.Text));
        }
    }

    private bool ReadNote(SgfValue value)
    {
        if (value.Name == "C")
        {
            _comments.Add((_moves.Count - 1, value.Text));
            return true;
        }

        var note = _notes.GetValueOrDefault(_moves.Count - 1) ?? new MoveNote();
        note = value.Name switch
        {
            "SBKV" when Number(value.Text) is { } percent => note with { BlackWinRate = percent / 100 },
            "MT" when Number(value.Text) is { } seconds => note with { Seconds = seconds },
            "VISITS" when Number(value.Text) is { } visits => note with { Visits = (int)visits },
            "PV" => note with { BestLine = value.Text },
            _ => null,
        };
        if (note is not null)
            _notes[_moves.Count - 1] = note;
        return note is not null;
    }

    private int ReadMove(SgfValue value)
    {
        var text = value.Text.AsSpan().Trim();
        return text is "" or "tt" or "pass" or "PASS"
            ? Move.Pass
            : ReadPoint(text)
                ?? throw new InputException(
                    $"move {_moves.Count + 1}, {value.Name}[{value.Text}], is not a point of a {_grid.Size}x{_grid.Size} board: correct the move or SZ."
                );
    }

    private void ReadSetUp(SgfValue value, int movesBefore)
    {
        if (string.IsNullOrWhiteSpace(value.Text))
            return;
        if (movesBefore > 0)
            throw new InputException(
                $"after move {movesBefore}, {value.Name} edits the board, which no game does: move the edit to a variation."
            );
        int?[] corners = [.. value.Text.Split(':', 2, StringSplitOptions.TrimEntries).Select(corner => ReadPoint(corner))];
        if (corners[0] is not { } first || corners[^1] is not { } last)
            throw new InputException(
                $"before move 1, {value.Name}[{value.Text}] is not on a {_grid.Size}x{_grid.Size} board: correct the stone or SZ."
            );

        var ((top, left), (bottom, right)) = (Math.DivRem(first, _grid.Size), Math.DivRem(last, _grid.Size));
        var stone = value.Name switch
        {
            "AB" => Stone.Black,
            "AW" => Stone.White,
            _ => Stone.None,
        };
        for (int y = Math.Min(top, bottom); y <= Math.Max(top, bottom); y++)
            Array.Fill(_setUp, stone, _grid.At(Math.Min(left, right), y), Math.Abs(right - left) + 1);
    }

    private int? ReadPoint(ReadOnlySpan<char> text)
    {
        if (text.Length != 2)
            return null;
        int x = char.ToLowerInvariant(text[0]) - 'a',
            y = char.ToLowerInvariant(text[1]) - 'a';
        return x >= 0 && x < _grid.Size && y >= 0 && y < _grid.Size ? _grid.At(x, y) : null;
    }
}
