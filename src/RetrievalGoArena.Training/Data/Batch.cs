using System.Buffers;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Training.Data;

/// <param name="Neighbours">How many each position has.</param>
/// <param name="Unrolled">How many learned transitions follow each position.</param>
/// <param name="HasStates">Whether each step brings the position that it should stand for.</param>
/// <param name="Size">The board size, where it may not be the network's usual one.</param>
internal readonly record struct BatchShape(int Count, int Neighbours = 0, int Unrolled = 0, bool HasStates = false, int? Size = null);

/// <summary>What to predict at one step of the unroll. A weight of zero marks a target that the game does not give.</summary>
internal sealed class Targets(int count, int area, int statePlanes)
{
    /// <summary>The move that leads to this step, as the transitions take it.</summary>
    public float[] LeadingMoves { get; } = new float[count * Features.MovePlanes * area];

    /// <summary>A probability for each point and then the pass, or all zeros.</summary>
    public float[] Policies { get; } = new float[count * (area + 1)];

    public float[] Values { get; } = new float[count];

    /// <summary>For the rewards too.</summary>
    public float[] ValueWeights { get; } = new float[count];

    public float[] Rewards { get; } = new float[count];

    /// <summary>The features of the real position at this step.</summary>
    public float[] Positions { get; } = new float[count * statePlanes * area];

    public float[] PositionWeights { get; } = new float[count];
}

/// <summary>The inputs and targets of some samples, each turned at random.</summary>
internal sealed class Batch(BatchShape shape, int size, int planes = Features.Planes, bool withHistory = true) : IDisposable
{
    /// <summary>Memory keys and set-up positions have no history, so one sample in this many goes without.</summary>
    private const int WithoutHistory = 12;
    private const int LabelsWithoutHistory = 50;

    /// <summary>A label is far less noisy than a game's end, so it counts for more.</summary>
    private const float LabelledValueWeight = 6;
    private const float LabelledOwnerWeight = 5;

    /// <summary>The softened policy makes the network learn the order of the unlikely moves too.</summary>
    private const float SoftTemperature = 3;

    private readonly Grid _grid = Grid.Of(size);
    private readonly float[] _neighbours = ArrayPool<float>.Shared.Rent(
        shape.Count * shape.Neighbours * NeighbourFeatures.Planes * size * size
    );

    public BatchShape Shape => shape;

    public float[] Inputs { get; } = new float[shape.Count * planes * size * size];

    public Span<float> Neighbours =>
        _neighbours.AsSpan(0, shape.Count * shape.Neighbours * NeighbourFeatures.Planes * _grid.Area);

    /// <summary>The position's own, and then those after each move of its game. The first after it is also the reply's target.</summary>
    public Targets[] Steps { get; } =
    [.. Enumerable.Range(0, 1 + Math.Max(1, shape.Unrolled)).Select(_ => new Targets(shape.Count, size * size, shape.HasStates ? planes : 0))];

    /// <summary>How much each sample counts.</summary>
    public float[] Weights { get; } = [.. Enumerable.Repeat(1f, shape.Count)];

    public float[] Owners { get; } = new float[shape.Count * size * size];

    public float[] OwnerWeights { get; } = new float[shape.Count];

    /// <summary>For each sample with a label, the teacher's policy at a higher temperature.</summary>
    public float[] SoftPolicies { get; } = new float[shape.Count * ((size * size) + 1)];

    /// <summary>The lead on the board before komi, which the owners should add up to. It is NaN where no label gives it.</summary>
    public float[] BoardLeads { get; } = [.. Enumerable.Repeat(float.NaN, shape.Count)];

    /// <summary>How far the teacher expects its own value to be off. It is NaN where no label gives it.</summary>
    public float[] ValueErrors { get; } = [.. Enumerable.Repeat(float.NaN, shape.Count)];

    /// <summary>Writes a position's features into one sample's share of a buffer.</summary>
    public void PutPosition(float[] buffer, int slot, Board board, double komi, int symmetry, bool history = true) =>
        Features.Write(board, komi, symmetry, history, buffer.AsSpan(slot * planes * _grid.Area), planes);

    public Batch Fill(TrainingSet set, long first, long seed, INeighbourSource? recall = null)
    {
        for (int slot = 0; slot < shape.Count; slot++)
        {
            var sample = set.At(first + slot, seed, size);
            ulong chance = Zobrist.Mix((ulong)(first + slot) ^ Zobrist.Mix((ulong)seed));
            var board = sample.Board();
            int symmetry = (int)(chance % Grid.Symmetries);

            // The teacher saw the last moves, so hiding them makes its labels noisy.
            int withoutHistory = sample.IsInGame ? WithoutHistory : LabelsWithoutHistory;
            bool history = withHistory && (chance >> 8) % (ulong)withoutHistory != 0;
            PutPosition(Inputs, slot, board, sample.Game.Record.Komi, symmetry, history);
            if (sample.IsInGame)
                PutGame(slot, sample, board.ToPlay, symmetry, set.LeastRating);
            if (sample.Label is { } label)
                PutLabel(slot, label, board.ToPlay.Sign() * sample.Game.Record.Komi, symmetry);
            if (shape.Neighbours > 0)
                PutNeighbours(
                    slot,
                    recall!.NeighboursOf(first + slot, sample, board, shape.Neighbours),
                    board,
                    RulesAndKomi.Of(sample.Game.Record),
                    symmetry
                );
        }

        return this;
    }

    public void PutOwners(int slot, Stone[] owners, Stone mover, int symmetry)
    {
        OwnerWeights[slot] = 1;
        for (int point = 0; point < _grid.Area; point++)
            Owners[(slot * _grid.Area) + _grid.Turn(point, symmetry)] = owners[point].Sign() * mover.Sign();
    }

    public void Dispose() => ArrayPool<float>.Shared.Return(_neighbours);

    private void PutGame(int slot, Sample sample, Stone mover, int symmetry, double leastRating)
    {
        var game = sample.Game;
        var moves = sample.Game.Record.Moves;
        for (int step = 0, index = sample.MoveIndex; step < Steps.Length && index < moves.Count; step++, index++)
        {
            var targets = Steps[step];
            if (step > 0)
                Features.WriteMove(
                    _grid,
                    _grid.Turn(moves[index - 1].Point, symmetry),
                    targets.LeadingMoves.AsSpan(slot * Features.MovePlanes * _grid.Area)
                );
            if (game.IsTarget(index, leastRating))
                targets.Policies[(slot * (_grid.Area + 1)) + _grid.Slot(_grid.Turn(moves[index].Point, symmetry))] = 1;
            (targets.Values[slot], targets.ValueWeights[slot]) = game.Value(index) is { } value ? (value, 1) : (0, 0);
        }

        // Between uneven players the owners are foregone too, until the game is nearly over.
        if (game.Owners is { } owners && (game.IsEven || 2 * sample.MoveIndex > moves.Count))
            PutOwners(slot, owners, mover, symmetry);
    }

    /// <summary>Where a move was played too, the policy's target is half of each.</summary>
    /// <param name="komiGiven">What the player to move gives the opponent.</param>
    private void PutLabel(int slot, Label label, double komiGiven, int symmetry)
    {
        var policy = Steps[0].Policies.AsSpan(slot * (_grid.Area + 1), _grid.Area + 1);
        var soft = SoftPolicies.AsSpan(slot * (_grid.Area + 1), _grid.Area + 1);
        float share = policy.Contains(1) ? 0.5f : 1;
        for (int move = 0; move < policy.Length; move++)
        {
            int turned = _grid.Slot(_grid.Turn(_grid.PointOf(move), symmetry));
            policy[turned] = float.Lerp(policy[turned], (float)label.Policy[move], share);
            soft[turned] = MathF.Pow((float)label.Policy[move], 1 / SoftTemperature);
        }

        Probabilities.Normalise(soft);
        Steps[0].Values[slot] = label.Value;
        Steps[0].ValueWeights[slot] = LabelledValueWeight;
        OwnerWeights[slot] = LabelledOwnerWeight;
        BoardLeads[slot] = (label.Score ?? float.NaN) + (float)komiGiven;
        ValueErrors[slot] = label.ValueError ?? float.NaN;
        for (int point = 0; point < _grid.Area; point++)
            Owners[(slot * _grid.Area) + _grid.Turn(point, symmetry)] = label.Ownership[point] / 127f;
    }

    private void PutNeighbours(int slot, List<Retrieval.Lookup.Neighbour> neighbours, Board board, RulesAndKomi rulesAndKomi, int symmetry)
    {
        int length = NeighbourFeatures.Planes * _grid.Area;
        var rows = Neighbours.Slice(slot * shape.Neighbours * length, shape.Neighbours * length);
        rows[(neighbours.Count * length)..].Clear();
        foreach (var (row, neighbour) in neighbours.Index())
            NeighbourFeatures.Write(neighbour, board, rulesAndKomi, symmetry, rows[(row * length)..]);
    }
}
