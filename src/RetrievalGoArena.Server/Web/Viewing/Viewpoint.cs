using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Web.Rendering;

namespace RetrievalGoArena.Server.Web.Viewing;

/// <summary>Where a reader is in a game. All of it is in the page's address.</summary>
/// <param name="Shown">How many of the game's moves are on the board.</param>
/// <param name="Tried">The reader's own moves from there.</param>
/// <param name="Asks">Whether the agent is asked about each position.</param>
public sealed record Viewpoint(ViewedGame Game, int Shown, IReadOnlyList<int> Tried, bool Asks = false)
{
    private const int MostTried = 500;

    public Grid Grid => Grid.Of(Game.Record.Size);

    public string TriedText => string.Join(' ', Tried.Select(Grid.Name));

    public string Address => Links.Query(Game.Path, ("move", Shown), ("try", TriedText), ("ask", Asks ? 1 : null));

    public bool IsAtEnd => Shown == Game.Record.Moves.Count && Tried.Count == 0;

    /// <param name="move">Null for the game's end.</param>
    public static Viewpoint At(ViewedGame game, int? move) =>
        new(game, Math.Clamp(move ?? int.MaxValue, 0, game.Record.Moves.Count), []);

    public Viewpoint GoTo(int move) => At(Game, move) with { Asks = Asks };

    /// <summary>Plays the reader's moves, which are points with spaces between.</summary>
    /// <exception cref="InputException">One of them is not legal.</exception>
    public Viewpoint Try(string moves)
    {
        var board = ToBoard();
        var tried = Tried.ToList();
        foreach (string name in moves.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (tried.Count == MostTried)
                throw new InputException($"A variation may have {MostTried} moves: go back to the game.");
            if (!Grid.TryParse(name, out int point))
                throw new InputException($"'{PlainText.Line(name, 20)}' is no point of this board: write it like D4.");
            if (board.TryPlay(new Move(board.ToPlay, point)) is not Legality.Legal and var legality)
                throw new InputException($"{Grid.Name(point)} {legality.Describe()}: choose another point.");
            tried.Add(point);
        }

        return this with { Tried = tried };
    }

    /// <summary>Plays one move. If it is the game's own next move, that is no variation.</summary>
    public Viewpoint Play(string move)
    {
        var after = Try(move);
        var moves = Game.Record.Moves;
        return after.Tried is [var only] && Shown < moves.Count && moves[Shown].Point == only ? GoTo(Shown + 1) : after;
    }

    public Board ToBoard()
    {
        var record = Game.Record;
        var board = record.BoardAfter(Shown);
        if (Shown < record.Moves.Count)
            board.GiveTurn(record.Moves[Shown].Colour);
        foreach (int point in Tried)
            board.Play(point);
        return board;
    }
}
