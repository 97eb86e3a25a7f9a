using RetrievalGoArena.Training.Recall;

namespace RetrievalGoArena.Training.Data;

/// <summary>What the trainer learns from. A sample depends on its number and the seed alone, so any thread can make any.</summary>
internal interface ISamples
{
    BatchShape ShapeFrom(long first, int count);

    void Fill(Batch batch, long first, long seed);
}

/// <summary>The positions of stored games, with their neighbours if there is a memory.</summary>
/// <param name="unroll">How many learned transitions are trained after a position.</param>
internal sealed class GameSamples(TrainingSet set, int unroll = 0, TrainingRecall? recall = null) : ISamples
{
    /// <summary>The transitions cost more than they teach the trunk, so only one part in this many unrolls them.</summary>
    private const int UnrolledOneIn = 4;

    public BatchShape ShapeFrom(long first, int count) =>
        new(count, recall?.CountFrom(first) ?? 0, first / count % UnrolledOneIn == 0 ? unroll : 0);

    public void Fill(Batch batch, long first, long seed) => batch.Fill(set, first, seed, recall);
}
