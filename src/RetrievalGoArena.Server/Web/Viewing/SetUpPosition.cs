using System.Globalization;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Server.Web.Viewing;

/// <summary>A position that is set up by hand. Its code holds all of it, so its address can be shared and outlasts the server.</summary>
public sealed record SetUpPosition(int Size, double Komi, Stone ToPlay, IReadOnlyList<Move> Stones)
{
    /// <summary>The size, komi, turn, and Black's and White's stones as pairs of letters, such as 9_7_b_eecc_gc.</summary>
    public string Code => $"{Size}_{Komi}_{(ToPlay == Stone.White ? 'w' : 'b')}_{Letters(Stone.Black)}_{Letters(Stone.White)}";

    public static bool IsCode(string text) => text.Contains('_', StringComparison.Ordinal);

    public static SetUpPosition Parse(string code)
    {
        if (code.Split('_') is not [var sizeText, var komi, var turn and ("b" or "w"), var black, var white] || !int.TryParse(sizeText, out int size))
            throw Unreadable();
        var grid = Grid.Of(size);
        int PointAt(char[] pair) =>
            pair is [var x, var y] && (uint)(x - 'a') < size && (uint)(y - 'a') < size ? grid.At(x - 'a', y - 'a') : throw Unreadable();
        IEnumerable<Move> Read(Stone colour, string letters) => letters.Chunk(2).Select(pair => new Move(colour, PointAt(pair)));
        var stones = Read(Stone.Black, black).Concat(Read(Stone.White, white)).DistinctBy(stone => stone.Point);
        return new SetUpPosition(size, ReadKomi(komi), turn == "w" ? Stone.White : Stone.Black, [.. stones]);
    }

    public static double ReadKomi(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double komi) && Math.Abs(komi) <= 150 && double.IsInteger(2 * komi)
            ? komi + 0.0
            : throw new InputException($"'{PlainText.Line(text, 20)}' is no komi: give a multiple of 0.5 from -150 to 150.");

    /// <summary>Puts a stone on a point, or takes it off if it is there already.</summary>
    public SetUpPosition Toggle(Move stone) =>
        this with { Stones = [.. Stones.Where(other => other.Point != stone.Point), .. Stones.Contains(stone) ? [] : new[] { stone }] };

    public Board ToBoard()
    {
        var board = new Board(Size);
        board.SetUp(Stones, ToPlay);
        return board;
    }

    /// <exception cref="InputException">A chain has no liberty.</exception>
    public GameRecord ToRecord()
    {
        var board = ToBoard();
        var liberties = new PointSet[board.Grid.Area];
        board.FindLiberties(liberties);
        foreach (var stone in Stones.Where(stone => liberties[board.ChainOf(stone.Point)].Count == 0))
            throw new InputException($"The stone at {board.Grid.Name(stone.Point)} has no liberty: take it off, or one beside it.");
        return new GameRecord { Size = Size, Komi = Komi, SetUp = Stones, FirstToPlay = ToPlay };
    }

    private static InputException Unreadable() => new("The address holds no position: set it up again under Review.");

    private string Letters(Stone colour)
    {
        var points = Stones.Where(stone => stone.Colour == colour).Select(stone => stone.Point).Order();
        return string.Concat(points.Select(point => $"{(char)('a' + (point % Size))}{(char)('a' + (point / Size))}"));
    }
}
