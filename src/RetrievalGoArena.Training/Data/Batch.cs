using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Training.Data;

/// <summary>Inputs and targets for one step. A weight of zero marks a target that the game does not give.</summary>
internal sealed class Batch(int count, int size, bool withHistory = true)
{
    /// <summary>Memory keys and set-up positions have no history, so one sample in this many goes without.</summary>
    private const int WithoutHistory = 12;

    private readonly Grid _grid = Grid.Of(size);

    public int Count => count;

    public float[] Inputs { get; } = new float[count * Features.Planes * size * size];

    /// <summary>For each sample, the move and the reply. A pass is the index after the last point.</summary>
    public long[] Moves { get; } = new long[2 * count];

    public float[] ReplyWeights { get; } = new float[count];

    public float[] Values { get; } = new float[count];

    public float[] ValueWeights { get; } = new float[count];

    public float[] Owners { get; } = new float[count * size * size];

    public float[] OwnerWeights { get; } = new float[count];

    /// <summary>Fills the batch with the samples from <paramref name="first"/> on, each turned at random.</summary>
    public Batch Fill(TrainingSet set, long first, long seed)
    {
        for (int slot = 0; slot < count; slot++)
        {
            var (game, index) = set.Sample(first + slot, seed);
            ulong chance = Zobrist.Mix((ulong)(first + slot) ^ Zobrist.Mix((ulong)seed));
            Put(
                slot,
                game,
                index,
                (int)(chance % Grid.Symmetries),
                withHistory && (chance >> 8) % WithoutHistory != 0,
                game.IsTarget(index + 1, set.LeastRating)
            );
        }

        return this;
    }

    private void Put(int slot, TrainingGame game, int index, int symmetry, bool history, bool hasReply)
    {
        var record = game.Record;
        var board = record.BoardAfter(index);
        board.GiveTurn(record.Moves[index].Colour);
        Features.Write(board, record.Komi, symmetry, history, Inputs.AsSpan(slot * Features.Planes * _grid.Area));

        long Target(Move move) => move.IsPass ? _grid.Area : _grid.Turn(move.Point, symmetry);
        Moves[2 * slot] = Target(record.Moves[index]);
        (Moves[(2 * slot) + 1], ReplyWeights[slot]) = hasReply ? (Target(record.Moves[index + 1]), 1) : (0, 0);
        (Values[slot], ValueWeights[slot]) = game.Value(index) is { } value ? (value, 1) : (0, 0);

        // Between uneven players the owners are foregone too, until the game is nearly over.
        OwnerWeights[slot] = game.Owners is not null && (game.IsEven || 2 * index > record.Moves.Count) ? 1 : 0;
        for (int point = 0; point < _grid.Area; point++)
            Owners[(slot * _grid.Area) + _grid.Turn(point, symmetry)] = (game.Owners?[point].Sign() ?? 0) * board.ToPlay.Sign();
    }
}
