using RetrievalGoArena.V1;

namespace RetrievalGoArena.Client;

/// <summary>Reads a request's board by the names of its points, such as "D4".</summary>
public static class Positions
{
    private const string Columns = "ABCDEFGHJKLMNOPQRST";

    /// <summary>'X' for Black, 'O' for White or '.' for empty.</summary>
    public static char StoneAt(this MoveRequest position, string point)
    {
        var (column, row) = Locate(point);
        return position.Board[^row][column];
    }

    /// <summary>The two to four points next to one.</summary>
    public static IEnumerable<string> Neighbours(this MoveRequest position, string point)
    {
        var (column, row) = Locate(point);
        return new (int Column, int Row)[] { (column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1) }
            .Where(next =>
                next.Column >= 0 && next.Column < position.Board.Count && next.Row >= 1 && next.Row <= position.Board.Count
            )
            .Select(next => $"{Columns[next.Column]}{next.Row}");
    }

    private static (int Column, int Row) Locate(string point) =>
        point.Length > 1
        && Columns.IndexOf(char.ToUpperInvariant(point[0]), StringComparison.Ordinal) is >= 0 and var column
        && int.TryParse(point.AsSpan(1), out int row)
            ? (column, row)
            : throw new ArgumentException($"'{point}' is not a point such as D4.", nameof(point));
}
