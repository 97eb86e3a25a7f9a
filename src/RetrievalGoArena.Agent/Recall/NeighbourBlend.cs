using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>Neighbours used by a fixed formula rather than by the network. Each has the weight softmax(λ similarity).</summary>
public sealed class NeighbourBlend(IReadOnlyList<(Neighbour Neighbour, float Similarity)> neighbours, float sharpness)
{
    private readonly float[] _weights = Weights(neighbours, sharpness);

    /// <summary>P' = (1 - β) P + β Σ w π, where π is the neighbour's search, or else the move that was played.</summary>
    public void Blend(Grid grid, float share, Span<float> prior)
    {
        float[] votes = new float[prior.Length];
        foreach (var (weight, (neighbour, _)) in _weights.Zip(neighbours))
        {
            var (game, index, symmetry) = neighbour.Newest;
            var stats = game.StatsAt(index).ToArray();
            if (stats.Length == 0)
                votes[grid.Slot(neighbour.Newest.NextPoint(grid))] += weight;
            foreach (var opinion in stats)
                votes[grid.Slot(grid.Turn(opinion.Point, symmetry))] +=
                    weight * opinion.Visits / stats.Sum(other => (float)other.Visits);
        }

        Probabilities.Mix(prior, votes, share);
    }

    /// <summary>v' = v + γ (Σ w vₖ - v). A neighbour whose result does not hold here agrees with v.</summary>
    public float Nudge(float value, float share, Stone mover, RulesAndKomi rulesAndKomi) =>
        Math.Clamp(
            float.Lerp(
                value,
                _weights
                    .Zip(neighbours, (weight, near) => weight * (ValueOf(near.Neighbour.Newest, mover, rulesAndKomi) ?? value))
                    .DefaultIfEmpty(value)
                    .Sum(),
                share
            ),
            -1,
            1
        );

    private static float? ValueOf(Occurrence occurrence, Stone mover, RulesAndKomi rulesAndKomi) =>
        occurrence.HoldsFor(mover, rulesAndKomi) ? occurrence.Game.ReturnOf(occurrence.MoveIndex) : null;

    private static float[] Weights(IReadOnlyList<(Neighbour Neighbour, float Similarity)> neighbours, float sharpness)
    {
        float[] weights = [.. neighbours.Select(near => sharpness * near.Similarity)];
        if (weights.Length > 0)
            Probabilities.Softmax(weights);
        return weights;
    }
}
