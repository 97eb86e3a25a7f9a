using System.Runtime.CompilerServices;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Network;

/// <summary>
/// Reads ladders, which run further than a small network can see. It works on a bare copy of the stones, because that is
/// far cheaper to copy than a board with its history. It knows the simple ko rule, but not of a ko that is open when it begins.
/// </summary>
internal ref struct LadderReader
{
    /// <summary>A row of the board with one border point, which also borders the next row.</summary>
    private const int Stride = Grid.MaxSize + 1;
    private const int CellCount = (Stride * (Grid.MaxSize + 2)) + 1;
    private const byte Empty = (byte)Stone.None;
    private const byte Border = byte.MaxValue;

    /// <summary>The longest ladder takes about 80 moves. A reading that needs more than this counts as an escape.</summary>
    private const int MostMoves = 400;
    private const int MostEscapes = 4;

    /// <summary>A line with this many captures counts as an escape too, since it may be a cycle.</summary>
    private const int MostCaptures = 4;

    private readonly int _size;
    private readonly Span<int> _marks;
    private readonly Span<short> _chain;
    private Position _start;
    private int _mark;
    private int _chainLength;
    private int _movesLeft;

    /// <param name="marks">Zeroed working space of <see cref="WorkingLength"/>, as <paramref name="chain"/> is.</param>
    public LadderReader(Board board, Span<int> marks, Span<short> chain)
    {
        _size = board.Grid.Size;
        _marks = marks;
        _chain = chain;
        ((Span<byte>)_start.Cells).Fill(Border);
        for (int row = 0; row < _size; row++)
            for (int column = 0; column < _size; column++)
                _start.Cells[((row + 1) * Stride) + column + 1] = (byte)board[(row * _size) + column];
    }

    public static int WorkingLength => CellCount;

    private static ReadOnlySpan<int> Steps => [-Stride, -1, 1, Stride];

    /// <summary>Whether a chain in atari is lost although its owner moves first.</summary>
    public bool CannotEscape(int stone)
    {
        _movesLeft = MostMoves;
        var position = _start;
        return !Escapes(position, CellOf(stone));
    }

    /// <summary>Whether an atari at one of a chain's two liberties captures it in a ladder.</summary>
    public bool Captures(int stone, int atari)
    {
        _movesLeft = MostMoves;
        var position = _start;
        return AtariCaptures(position, CellOf(stone), CellOf(atari));
    }

    private static byte Opponent(byte colour) => (byte)((Stone)colour).Opponent();

    private readonly int CellOf(int point) => (((point / _size) + 1) * Stride) + (point % _size) + 1;

    private bool AtariCaptures(in Position before, int prey, int atari)
    {
        var after = before;
        return TryPlay(ref after, atari, Opponent(before.Cells[prey])) && !Escapes(after, prey);
    }

    /// <summary>Blocking the more open side is nearly always right, so it is read first.</summary>
    private bool EitherAtariCaptures(in Position position, int prey, int one, int other)
    {
        if (EmptyNeighbours(position, other) > EmptyNeighbours(position, one))
            (one, other) = (other, one);
        return AtariCaptures(position, prey, one) || AtariCaptures(position, prey, other);
    }

    /// <summary>The prey's owner is to move, and may extend or capture a neighbouring chain.</summary>
    private bool Escapes(in Position before, int prey)
    {
        Span<int> liberties = stackalloc int[3];
        if (FindLiberties(before, prey, liberties) != 1 || _movesLeft <= 0 || before.Captures >= MostCaptures)
            return true;

        int extension = liberties[0];
        if (EmptyNeighbours(before, extension) == 3 || EscapesBy(before, prey, extension))
            return true;

        // Most chains escape by extending, so the captures are sought only now.
        Span<int> moves = stackalloc int[MostEscapes];
        moves[0] = extension;
        foreach (int capture in moves[1..AddCaptures(before, prey, moves)])
            if (EscapesBy(before, prey, capture))
                return true;
        return false;
    }

    private bool EscapesBy(in Position before, int prey, int move)
    {
        var after = before;
        if (!TryPlay(ref after, move, before.Cells[prey]))
            return false;
        Span<int> liberties = stackalloc int[3];
        int left = FindLiberties(after, prey, liberties);
        return left > 2 || (left == 2 && !EitherAtariCaptures(after, prey, liberties[0], liberties[1]));
    }

    /// <summary>Adds the last liberty of each enemy chain in atari beside the prey, after the first move. Returns the number of moves.</summary>
    private int AddCaptures(in Position position, int prey, scoped Span<int> moves)
    {
        Span<int> liberties = stackalloc int[2];
        FindLiberties(position, prey, liberties);
        Span<short> stones = stackalloc short[_chainLength];
        _chain[.._chainLength].CopyTo(stones);
        byte hunter = Opponent(position.Cells[prey]);
        int count = 1;
        foreach (int stone in stones)
        {
            foreach (int step in Steps)
            {
                if (position.Cells[stone + step] != hunter || EmptyNeighbours(position, stone + step) > 1)
                    continue;
                bool isInAtari = FindLiberties(position, stone + step, liberties) == 1;
                if (isInAtari && count < moves.Length && !moves[..count].Contains(liberties[0]))
                    moves[count++] = liberties[0];
            }
        }

        return count;
    }

    private static int EmptyNeighbours(in Position position, int cell) =>
        (position.Cells[cell - Stride] == Empty ? 1 : 0)
        + (position.Cells[cell - 1] == Empty ? 1 : 0)
        + (position.Cells[cell + 1] == Empty ? 1 : 0)
        + (position.Cells[cell + Stride] == Empty ? 1 : 0);

    /// <summary>Returns false for a suicide, and for the retaking of a ko.</summary>
    private bool TryPlay(ref Position position, int cell, byte colour)
    {
        if (cell == position.Ko)
            return false;
        _movesLeft--;
        position.Cells[cell] = colour;
        position.Ko = 0;
        byte opponent = Opponent(colour);
        int captured = 0;
        foreach (int step in Steps)
        {
            if (position.Cells[cell + step] != opponent || HasLiberty(position, cell + step))
                continue;
            captured += _chainLength;
            position.Captures++;
            foreach (int stone in _chain[.._chainLength])
                position.Cells[stone] = Empty;
        }

        if (captured != 1)
            return HasLiberty(position, cell);
        Span<int> liberties = stackalloc int[2];
        if (FindLiberties(position, cell, liberties) == 1 && _chainLength == 1)
            position.Ko = liberties[0];
        return true;
    }

    /// <summary>If the chain has none, it has been walked.</summary>
    private bool HasLiberty(in Position position, int stone) =>
        EmptyNeighbours(position, stone) > 0 || FindLiberties(position, stone, stackalloc int[1]) > 0;

    /// <summary>Walks a chain until the span of liberties is full. If it does not fill, the whole chain has been walked.</summary>
    private int FindLiberties(in Position position, int start, scoped Span<int> liberties)
    {
        // Local copies stay in registers, which the fields do not.
        var marks = _marks;
        var chain = _chain;
        byte colour = position.Cells[start];
        int mark = ++_mark;
        int found = 0;
        int length = 1;
        marks[start] = mark;
        chain[0] = (short)start;
        for (int index = 0; index < length; index++)
        {
            int stone = chain[index];
            foreach (int step in Steps)
            {
                int next = stone + step;
                byte content = position.Cells[next];
                if ((content != colour && content != Empty) || marks[next] == mark)
                    continue;
                marks[next] = mark;
                if (content == colour)
                {
                    chain[length++] = (short)next;
                    continue;
                }

                liberties[found++] = next;
                if (found == liberties.Length)
                    return found;
            }
        }

        _chainLength = length;
        return found;
    }

    private struct Position
    {
        public CellArray Cells;

        /// <summary>The cell where the next move may not be played. Cell 0 is on the border.</summary>
        public int Ko;
        public int Captures;
    }

    [InlineArray(CellCount)]
    private struct CellArray
    {
        private byte _first;
    }
}
