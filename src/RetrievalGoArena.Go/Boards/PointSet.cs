using System.Numerics;
using System.Runtime.CompilerServices;

namespace RetrievalGoArena.Go.Boards;

/// <summary>A set of points that lives on the stack.</summary>
public struct PointSet
{
    private Words _words;

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (ulong word in _words)
                count += BitOperations.PopCount(word);
            return count;
        }
    }

    public static PointSet Of(IEnumerable<int> points)
    {
        var set = default(PointSet);
        foreach (int point in points)
            set.Add(point);
        return set;
    }

    /// <summary>The points in ascending order.</summary>
    public readonly int[] ToArray()
    {
        var points = new List<int>();
        for (int point = 0; point < Grid.MaxArea; point++)
            if (Contains(point))
                points.Add(point);
        return [.. points];
    }

    public readonly bool Contains(int point) => (_words[point >> 6] & (1UL << point)) != 0;

    public readonly bool SetEquals(in PointSet other) => ((ReadOnlySpan<ulong>)_words).SequenceEqual(other._words);

    public void Add(int point) => _words[point >> 6] |= 1UL << point;

    public void Add(in PointSet other)
    {
        for (int index = 0; index < Words.Length; index++)
            _words[index] |= other._words[index];
    }

    public void Remove(int point) => _words[point >> 6] &= ~(1UL << point);

    [InlineArray(Length)]
    private struct Words
    {
        public const int Length = (Grid.MaxArea + 63) / 64;
        private ulong _first;
    }
}
