using System.Collections.Concurrent;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Retrieval.Keys;

/// <summary>
/// Keys for the board sizes that the key network does not fit: the lowest 8 by 8 frequencies of the cosine transform of the
/// stones, with 1 for the mover's and -1 for the opponent's. They take microseconds, where a network would double the cost of learning.
/// </summary>
public sealed class StoneKeys : IKeyModel
{
    public const string ModelId = "stones-1";

    private const int Frequencies = 8;

    private static readonly ConcurrentDictionary<int, StoneKeys> BySize = new();

    /// <summary>For each point, what a stone there adds to the key.</summary>
    private readonly float[] _basis;

    private StoneKeys(int size)
    {
        BoardSize = size;
        float Wave(int frequency, int line) => MathF.Cos(MathF.PI * frequency * (line + 0.5f) / size);
        _basis = new float[size * size * Key.Length];
        for (int index = 0; index < _basis.Length; index++)
        {
            var (point, part) = Math.DivRem(index, Key.Length);
            _basis[index] = Wave(part % Frequencies, point % size) * Wave(part / Frequencies, point / size);
        }
    }

    public string Id => ModelId;

    public int BoardSize { get; }

    /// <summary>The model where it fits the size, and otherwise the stones' keys.</summary>
    public static IKeyModel Unless(IKeyModel model, int size) =>
        model.BoardSize == size ? model : BySize.GetOrAdd(size, _ => new StoneKeys(size));

    public void Embed(IEnumerable<(Board Board, int Symmetry, Memory<sbyte> Key)> positions)
    {
        float[] sum = new float[Key.Length];
        foreach (var (board, symmetry, key) in positions)
        {
            Array.Clear(sum);
            for (int point = 0; point < board.Grid.Area; point++)
            {
                if (board[point] == Stone.None)
                    continue;
                float sign = board[point] == board.ToPlay ? 1 : -1;
                var waves = _basis.AsSpan(board.Grid.Turn(point, symmetry) * Key.Length, Key.Length);
                for (int part = 0; part < sum.Length; part++)
                    sum[part] += sign * waves[part];
            }

            Key.Quantise(sum, key.Span);
        }
    }
}
