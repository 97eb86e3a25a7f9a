using System.Numerics.Tensors;

namespace RetrievalGoArena.Agent.Search;

/// <summary>Arithmetic on a probability for each move.</summary>
public static class Probabilities
{
    /// <summary>Turns logits into probabilities. Negative infinity gives zero, and nothing else does.</summary>
    public static void Softmax(Span<float> logits)
    {
        float top = TensorPrimitives.MaxNumber(logits);
        Span<float> weights = stackalloc float[logits.Length];
        TensorPrimitives.Subtract(logits, top, weights);
        TensorPrimitives.MaxNumber(weights, -30, weights);
        TensorPrimitives.Exp(weights, weights);
        for (int move = 0; move < logits.Length; move++)
            logits[move] = float.IsNegativeInfinity(logits[move]) ? 0 : weights[move];
        Normalise(logits);
    }

    public static void Normalise(Span<float> weights) => TensorPrimitives.Divide(weights, TensorPrimitives.Sum(weights), weights);

    /// <summary>P' = (1 - share) P + share Q, where Q is the weights as probabilities, without the moves that P rules out.</summary>
    public static void Mix(Span<float> prior, ReadOnlySpan<float> weights, float share)
    {
        float sum = 0;
        for (int move = 0; move < prior.Length; move++)
            sum += prior[move] > 0 ? weights[move] : 0;
        for (int move = 0; sum > 0 && move < prior.Length; move++)
            if (prior[move] > 0)
                prior[move] = Math.Max(1e-20f, float.Lerp(prior[move], weights[move] / sum, share));
    }

    public static float Entropy(ReadOnlySpan<float> probabilities)
    {
        float entropy = 0;
        foreach (float probability in probabilities)
            entropy -= probability > 0 ? probability * MathF.Log(probability) : 0;
        return entropy;
    }

    /// <summary>The mean of the two Kullback-Leibler divergences, over the moves that both allow.</summary>
    public static float Divergence(ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        float sum = 0;
        for (int move = 0; move < one.Length; move++)
            sum += one[move] > 0 && other[move] > 0 ? (one[move] - other[move]) * MathF.Log(one[move] / other[move]) : 0;
        return sum / 2;
    }

    public static int Draw(ReadOnlySpan<float> probabilities, Random random)
    {
        float ticket = random.NextSingle();
        for (int move = 0; move < probabilities.Length; move++)
            if ((ticket -= probabilities[move]) < 0)
                return move;
        return probabilities.LastIndexOfAnyExcept(0f);
    }
}
