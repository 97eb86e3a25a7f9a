using System.Runtime.Intrinsics;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Retrieval.Shapes;

/// <summary>
/// Hashes the shapes of one board, up to symmetry. They hold the stones as the player to move sees them, the edge, the last move,
/// and the liberties of the nearest stones. One thread uses it at a time.
/// </summary>
public sealed class ShapeReader
{
    private const int Stride = Grid.MaxSize + (2 * ShapeGeometry.Reach);
    private const int LibertyRadius = 4;
    private const int MostLiberties = 3;

    // What a point holds. A stone's state is one of the last three, plus its liberties less one.
    private const byte Empty = 0;
    private const byte OffBoard = 1;
    private const byte Own = 2;
    private const byte Opposing = Own + MostLiberties;
    private const byte LastMove = Opposing + MostLiberties;
    private const int States = LastMove + MostLiberties;

    private static readonly int[] Steps = [.. ShapeGeometry.Offsets.Select(offset => (offset.Y * Stride) + offset.X)];

    /// <summary>How many offsets lie within no radius, the first, the second and so on.</summary>
    private static readonly int[] RingEnds =
    [
        0,
        .. ShapeGeometry.Radii.ToArray().Select(radius => ShapeGeometry.Offsets.Count(offset => ShapeGeometry.Distance(offset) <= radius)),
    ];

    /// <summary>For each offset and state, its part of the hash under each of the eight symmetries.</summary>
    private static readonly Vector512<ulong>[] Keys =
    [
        .. ShapeGeometry.Offsets.SelectMany(offset => Enumerable.Range(0, States).Select(state => KeysOf(offset, state))),
    ];

    private readonly byte[] _states = new byte[Stride * Stride];
    private readonly int[] _places;

    public ShapeReader(int size)
    {
        Array.Fill(_states, OffBoard);
        _places =
        [
            .. Enumerable
                .Range(0, size * size)
                .Select(point => (((point / size) + ShapeGeometry.Reach) * Stride) + (point % size) + ShapeGeometry.Reach),
        ];
    }

    public void Load(Board board)
    {
        var stones = board.Stones;
        Span<short> liberties = stackalloc short[stones.Length];
        Span<short> lastCounted = stackalloc short[stones.Length];
        lastCounted.Fill(-1);
        for (short point = 0; point < stones.Length; point++)
        {
            if (stones[point] != Stone.None)
                continue;
            foreach (int next in board.Grid.Neighbours(point))
            {
                if (stones[next] == Stone.None || lastCounted[board.ChainOf(next)] == point)
                    continue;
                lastCounted[board.ChainOf(next)] = point;
                liberties[board.ChainOf(next)]++;
            }
        }

        int last = board.MoveCount > 0 ? board.Played[^1] : Move.Pass;
        for (int point = 0; point < stones.Length; point++)
        {
            if (stones[point] == Stone.None)
            {
                _states[_places[point]] = Empty;
                continue;
            }

            int opposing = point == last ? LastMove : Opposing;
            int kind = stones[point] == board.ToPlay ? Own : opposing;
            _states[_places[point]] = (byte)(kind + Math.Clamp((int)liberties[board.ChainOf(point)], 1, MostLiberties) - 1);
        }
    }

    /// <summary>The hash of a point's shape at one of the radii. Ask for them from the smallest outwards.</summary>
    /// <param name="turned">Carries the work from one radius to the next, and starts at zero.</param>
    public ulong Extend(int point, int level, ref Vector512<ulong> turned)
    {
        var sum = turned;
        int place = _places[point];
        for (int offset = RingEnds[level]; offset < RingEnds[level + 1]; offset++)
            sum ^= Keys[(offset * States) + _states[place + Steps[offset]]];
        turned = sum;
        var four = Vector256.Min(sum.GetLower(), sum.GetUpper());
        var two = Vector128.Min(four.GetLower(), four.GetUpper());
        return Zobrist.Mix(Math.Min(two[0], two[1]) + (ulong)level) >> Shape.MoveIndexBits;
    }

    /// <summary>A hash of the shape as each symmetry turns it.</summary>
    internal Vector512<ulong> TurnedHashes(int point, int level)
    {
        var turned = Vector512<ulong>.Zero;
        for (int inner = 0; inner <= level; inner++)
            Extend(point, inner, ref turned);
        return turned;
    }

    private static Vector512<ulong> KeysOf((int X, int Y) offset, int state)
    {
        if (state >= Own && ShapeGeometry.Distance(offset) > LibertyRadius)
            state -= (state - Own) % MostLiberties;
        var grid = Grid.Of((2 * ShapeGeometry.Reach) + 1);
        int point = grid.At(offset.X + ShapeGeometry.Reach, offset.Y + ShapeGeometry.Reach);
        ulong[] keys = new ulong[Grid.Symmetries];
        for (int symmetry = 0; symmetry < keys.Length; symmetry++)
            keys[symmetry] = Zobrist.Mix((ulong)((grid.Turn(point, symmetry) * States) + state));
        return Vector512.Create(keys);
    }
}
