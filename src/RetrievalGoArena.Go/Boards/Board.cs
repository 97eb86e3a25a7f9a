namespace RetrievalGoArena.Go.Boards;

/// <summary>
/// A position with as much history as the rules need. Checking, playing and copying allocate nothing
/// for games of up to eight moves a point; beyond that the history doubles.
/// </summary>
public sealed class Board
{
    private const int NoPoint = -2;

    private readonly Stone[] _stones;
    private readonly ChainLink[] _links;
    private ulong[] _history;
    private short[] _played;

    /// <summary>The points that a stone has ever been taken from. A stone on any other empty point makes a new position.</summary>
    private PointSet _emptied;
    private int _koPoint = NoPoint;
    private int _blackPrisoners;
    private int _whitePrisoners;

    public Board(int size, Rules rules = default)
    {
        Grid = Grid.Of(size);
        Rules = rules;
        _stones = new Stone[Grid.Area];
        _links = new ChainLink[Grid.Area];
        _history = new ulong[(8 * Grid.Area) + 64];
        _played = new short[_history.Length];
        _history[0] = Situation(Hash, ToPlay);
    }

    public Grid Grid { get; }

    public Rules Rules { get; private set; }

    public Stone ToPlay { get; private set; } = Stone.Black;

    /// <summary>A hash of the stones alone.</summary>
    public ulong Hash { get; private set; }

    public int MoveCount { get; private set; }

    /// <summary>How many passes in a row were played last.</summary>
    public int Passes { get; private set; }

    public ReadOnlySpan<Stone> Stones => _stones;

    /// <summary>The points played so far, in order.</summary>
    public ReadOnlySpan<short> Played => _played.AsSpan(0, MoveCount);

    public Stone this[int point] => _stones[point];

    /// <summary>A hash of what a network's evaluation depends on: the stones, the turn, the last move, passes and a ko.</summary>
    public ulong EvaluationHash
    {
        get
        {
            int lastMove = MoveCount == 0 ? NoPoint : Played[^1];
            int state = ((lastMove + 2) << 16) + ((_koPoint + 2) << 4) + (Math.Min(Passes, 3) << 2) + (int)ToPlay;
            return Hash ^ Zobrist.Mix((ulong)state << 16);
        }
    }

    /// <summary>How many of the opponent's stones this colour has taken.</summary>
    public int Prisoners(Stone taker) => taker == Stone.Black ? _blackPrisoners : _whitePrisoners;

    /// <summary>A point that identifies the chain of the stone here.</summary>
    public int ChainOf(int point) => _links[point].Head;

    /// <summary>Puts stones on the board before the first move. They capture nothing.</summary>
    public void SetUp(IEnumerable<Move> stones, Stone toPlay)
    {
        if (MoveCount > 0)
            throw new InvalidOperationException("Set-up stones come before the first move.");
        foreach (var stone in stones)
        {
            if (_stones[stone.Point] != Stone.None)
                throw new InputException($"Two set-up stones share {Grid.Name(stone.Point)}: remove one.");
            Place(stone.Colour, stone.Point);
        }

        ToPlay = toPlay;
        _history[0] = Situation(Hash, ToPlay);
    }

    public Board Clone()
    {
        var copy = new Board(Grid.Size);
        copy.CopyFrom(this);
        return copy;
    }

    public void CopyFrom(Board other)
    {
        if (other.Grid.Size != Grid.Size)
            throw new ArgumentException("The boards differ in size.", nameof(other));
        Reserve(other.MoveCount);
        other._stones.AsSpan().CopyTo(_stones);
        other._links.AsSpan().CopyTo(_links);
        other._history.AsSpan(0, other.MoveCount + 1).CopyTo(_history);
        other.Played.CopyTo(_played);
        Rules = other.Rules;
        ToPlay = other.ToPlay;
        Hash = other.Hash;
        MoveCount = other.MoveCount;
        Passes = other.Passes;
        _emptied = other._emptied;
        _koPoint = other._koPoint;
        _blackPrisoners = other._blackPrisoners;
        _whitePrisoners = other._whitePrisoners;
    }

    /// <summary>Hands the turn to a colour without a move, as GTP allows.</summary>
    public void GiveTurn(Stone colour)
    {
        if (colour == ToPlay)
            return;
        ToPlay = colour;
        _koPoint = NoPoint;
    }

    /// <summary>Goes on after two passes, when the players dispute the count.</summary>
    public void Resume() => Passes = 0;

    public bool IsLegal(int point) => Check(new Move(ToPlay, point)) == Legality.Legal;

    public Legality Check(Move move)
    {
        var (colour, point) = move;
        if (point == Move.Pass)
            return Legality.Legal;
        if ((uint)point >= (uint)_stones.Length)
            return Legality.OffBoard;
        if (_stones[point] != Stone.None)
            return Legality.Occupied;
        if (point == _koPoint && colour == ToPlay)
            return Legality.Ko;

        var neighbours = Grid.Neighbours(point);
        if (!_emptied.Contains(point))
            foreach (int next in neighbours)
                if (_stones[next] == Stone.None)
                    return Legality.Legal;

        bool hasLiberty = false;
        ulong captured = 0;
        ulong selfCaptured = 0;
        for (int index = 0; index < neighbours.Length; index++)
        {
            int next = neighbours[index];
            if (_stones[next] == Stone.None)
            {
                hasLiberty = true;
                continue;
            }

            int head = _links[next].Head;
            if (CountInChain(neighbours[..index], head) > 0)
                continue;
            bool lastLiberty = _links[head].PseudoLiberties == CountInChain(neighbours[index..], head);
            if (_stones[next] != colour)
                captured ^= lastLiberty ? _links[head].Hash : 0;
            else if (lastLiberty)
                selfCaptured ^= _links[head].Hash;
            else
                hasLiberty = true;
        }

        bool suicide = !hasLiberty && captured == 0;
        if (suicide && (!Rules.Suicide || selfCaptured == 0))
            return Legality.Suicide;
        if (Rules.Ko == KoRule.Simple)
            return Legality.Legal;
        ulong after = Hash ^ (suicide ? selfCaptured : captured ^ Zobrist.Of(colour, point));
        bool repeats = _history.AsSpan(0, MoveCount + 1).Contains(Situation(after, colour.Opponent()));
        return repeats ? Legality.Superko : Legality.Legal;
    }

    /// <summary>Plays the move if it is legal.</summary>
    public Legality TryPlay(Move move)
    {
        var legality = Check(move);
        if (legality == Legality.Legal)
            Play(move);
        return legality;
    }

    /// <summary>Plays a move, known to be legal, for the colour whose turn it is.</summary>
    public void Play(int point) => Play(new Move(ToPlay, point));

    /// <summary>Plays a move that is known to be legal.</summary>
    public void Play(Move move)
    {
        _koPoint = NoPoint;
        Passes = move.IsPass ? Passes + 1 : 0;
        if (!move.IsPass)
            PlaceAndCapture(move.Colour, move.Point);
        ToPlay = move.Colour.Opponent();
        Reserve(MoveCount + 1);
        _played[MoveCount] = (short)move.Point;
        MoveCount++;
        _history[MoveCount] = Situation(Hash, ToPlay);
    }

    private ulong Situation(ulong hash, Stone toPlay) =>
        Rules.Ko == KoRule.Situational && toPlay == Stone.White ? hash ^ Zobrist.WhiteToPlay : hash;

    private void Reserve(int moves)
    {
        if (moves < _history.Length)
            return;
        Array.Resize(ref _history, 2 * moves);
        Array.Resize(ref _played, 2 * moves);
    }

    private int CountInChain(ReadOnlySpan<short> points, int head)
    {
        int count = 0;
        foreach (int point in points)
            if (_stones[point] != Stone.None && _links[point].Head == head)
                count++;
        return count;
    }

    private void PlaceAndCapture(Stone colour, int point)
    {
        Place(colour, point);
        int taken = 0;
        int lastTaken = NoPoint;
        foreach (int next in Grid.Neighbours(point))
        {
            if (_stones[next] != colour.Opponent() || _links[_links[next].Head].PseudoLiberties > 0)
                continue;
            taken += Remove(next);
            lastTaken = next;
        }

        ref var chain = ref _links[_links[point].Head];
        if (chain.PseudoLiberties == 0)
            Remove(point);
        else if (taken == 1 && chain.Stones == 1 && chain.PseudoLiberties == 1)
            _koPoint = lastTaken;
    }

    private void Place(Stone colour, int point)
    {
        ulong key = Zobrist.Of(colour, point);
        _stones[point] = colour;
        Hash ^= key;
        _links[point] = new ChainLink
        {
            Head = (short)point,
            Next = (short)point,
            Stones = 1,
            Hash = key,
        };
        foreach (int next in Grid.Neighbours(point))
        {
            if (_stones[next] == Stone.None)
            {
                _links[_links[point].Head].PseudoLiberties++;
                continue;
            }

            _links[_links[next].Head].PseudoLiberties--;
            if (_stones[next] == colour)
                Join(_links[next].Head, _links[point].Head);
        }
    }

    private void Join(int kept, int joined)
    {
        if (kept == joined)
            return;
        if (_links[kept].Stones < _links[joined].Stones)
            (kept, joined) = (joined, kept);
        int stone = joined;
        do
        {
            _links[stone].Head = (short)kept;
            stone = _links[stone].Next;
        } while (stone != joined);

        ref var large = ref _links[kept];
        ref var small = ref _links[joined];
        (large.Next, small.Next) = (small.Next, large.Next);
        large.Stones += small.Stones;
        large.PseudoLiberties += small.PseudoLiberties;
        large.Hash ^= small.Hash;
    }

    private int Remove(int point)
    {
        var chain = _links[_links[point].Head];
        if (_stones[point] == Stone.White)
            _blackPrisoners += chain.Stones;
        else
            _whitePrisoners += chain.Stones;
        Hash ^= chain.Hash;
        int stone = point;
        do
        {
            _stones[stone] = Stone.None;
            _emptied.Add(stone);
            foreach (int next in Grid.Neighbours(stone))
                if (_stones[next] != Stone.None)
                    _links[_links[next].Head].PseudoLiberties++;
            stone = _links[stone].Next;
        } while (stone != point);
        return chain.Stones;
    }

    /// <summary>A stone's place in its chain. The totals are kept at the chain's head only.</summary>
    private struct ChainLink
    {
        public ulong Hash;
        public short Head;
        public short Next;
        public short Stones;

        /// <summary>Pairs of a stone and an empty neighbour. Cheaper to keep than liberties, and zero when they are.</summary>
        public short PseudoLiberties;
    }
}
