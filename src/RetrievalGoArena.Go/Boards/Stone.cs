namespace RetrievalGoArena.Go.Boards;

public enum Stone : byte
{
    None,
    Black,
    White,
}

public static class StoneExtensions
{
    public static Stone Opponent(this Stone colour) => (Stone)(3 - (int)colour);

    /// <summary>1 for Black, -1 for White: turns a value for Black into a value for this colour, and back.</summary>
    public static int Sign(this Stone colour) =>
        colour switch
        {
            Stone.Black => 1,
            Stone.White => -1,
            _ => 0,
        };

    public static char Letter(this Stone colour) => colour == Stone.Black ? 'B' : 'W';
}
