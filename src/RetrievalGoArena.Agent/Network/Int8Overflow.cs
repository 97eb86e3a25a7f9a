using System.Runtime.InteropServices;
using Onnx;

namespace RetrievalGoArena.Agent.Network;

/// <summary>
/// On x64 without VNNI, ONNX Runtime's fast int8 kernels multiply two neighbouring weights by inputs of up to 255, and add the products
/// in 16 bits. That is exact only if the two weights add up to 128 at most.
/// </summary>
public static class Int8Overflow
{
    private const int LargestSafeSum = short.MaxValue / byte.MaxValue;

    /// <summary>The largest size of a sum of two weights that are multiplied together.</summary>
    /// <param name="filter">The weights of one output channel, in ONNX's order: all taps of the first input channel come first.</param>
    public static float LargestPairSum(float[] filter, int taps)
    {
        // The kernels read the weights the other way round, with all channels of the first tap first.
        int channels = filter.Length / taps;
        float WeightAt(int place) => place < filter.Length ? filter[(place % channels * taps) + (place / channels)] : 0;
        float largest = 0;
        for (int place = 0; place < filter.Length; place += 2)
            largest = Math.Max(largest, Math.Abs(WeightAt(place) + WeightAt(place + 1)));
        return largest;
    }

    public static bool IsPossible(GraphProto graph) =>
        graph.Initializer.Where(tensor => tensor.DataType == (int)TensorProto.Types.DataType.Int8).Any(IsPossible);

    private static bool IsPossible(TensorProto tensor)
    {
        sbyte[] stored = MemoryMarshal.Cast<byte, sbyte>(tensor.RawData.Span).ToArray();
        float[] weights = Array.ConvertAll(stored, weight => (float)weight);

        // Only the pairs of a convolution are known, so any other tensor must be a list of zero points.
        if (tensor.Dims is not [> 0 and var outputs, _, > 0 and var height, > 0 and var width] || weights.Length < outputs)
            return weights.Length == 0 || weights.Any(weight => weight != 0);
        return weights.Chunk(weights.Length / (int)outputs).Any(filter => LargestPairSum(filter, (int)(height * width)) > LargestSafeSum);
    }
}
