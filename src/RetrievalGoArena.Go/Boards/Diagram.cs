namespace RetrievalGoArena.Go.Boards;

public static class Diagram
{
    /// <summary>The board as text, a row each from the top: X for Black, O for White and a dot for an empty point.</summary>
    public static string[] Rows(this Board board, int symmetry = 0)
    {
        char[] points = new char[board.Grid.Area];
        for (int point = 0; point < points.Length; point++)
            points[board.Grid.Turn(point, symmetry)] = ".XO"[(int)board[point]];
        return [.. points.Chunk(board.Grid.Size).Select(row => new string(row))];
    }
}
