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
    public static int Sign(this Stone colour) => ((int)colour & 1) - ((int)colour >> 1);

    public static char Letter(this Stone colour) => colour == Stone.Black ? 'B' : 'W';
}
