namespace RetrievalGoArena.Agent.Search;

/// <summary>Arithmetic on a chance for each move.</summary>
public static class Chances
{
    /// <summary>Turns logits into chances. Negative infinity gives zero, and nothing else does.</summary>
    public static void Softmax(Span<float> logits)
    {
        float top = float.NegativeInfinity;
        foreach (float logit in logits)
            top = logit > top ? logit : top;
        foreach (ref float logit in logits)
            logit = float.IsNegativeInfinity(logit) ? 0 : MathF.Exp(Math.Max(logit - top, -30));
        Normalise(logits);
    }

    public static void Normalise(Span<float> weights)
    {
        float sum = 0;
        foreach (float weight in weights)
            sum += weight;
        foreach (ref float weight in weights)
            weight /= sum;
    }

    /// <summary>P' = (1 - share) P + share Q, where Q is the weights as chances, without the moves that P rules out.</summary>
    public static void Mix(Span<float> prior, ReadOnlySpan<float> weights, float share)
    {
        float sum = 0;
        for (int move = 0; move < prior.Length; move++)
            sum += prior[move] > 0 ? weights[move] : 0;
        for (int move = 0; sum > 0 && move < prior.Length; move++)
            if (prior[move] > 0)
                prior[move] = Math.Max(1e-20f, float.Lerp(prior[move], weights[move] / sum, share));
    }

    public static float Entropy(ReadOnlySpan<float> chances)
    {
        float entropy = 0;
        foreach (float chance in chances)
            entropy -= chance > 0 ? chance * MathF.Log(chance) : 0;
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

    public static int Draw(ReadOnlySpan<float> chances, Random random)
    {
        float ticket = random.NextSingle();
        for (int move = 0; move < chances.Length; move++)
            if ((ticket -= chances[move]) < 0)
                return move;
        return chances.LastIndexOfAnyExcept(0f);
    }
}
