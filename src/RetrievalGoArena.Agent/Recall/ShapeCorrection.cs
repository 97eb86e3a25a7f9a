using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>One search thread's use of the remembered shapes.</summary>
/// <param name="strength">The power that each shape's factor is raised to.</param>
internal sealed class ShapeCorrection(ShapeIndex shapes, int size, float strength)
{
    private const int ExplainedMoves = 4;
    private const int MostExamples = 3;

    private readonly ShapeReader _reader = new(size);

    public void Apply(Leaf leaf) => shapes.Correct(_reader, leaf.Board, leaf.Prior, strength);

    /// <summary>Applies them, and says what they did to the likeliest moves.</summary>
    public List<UsedShape> ApplyAndExplain(Leaf root)
    {
        float[] before = [.. root.Prior];
        Apply(root);
        return
        [
            .. Enumerable
                .Range(0, root.Board.Grid.Area)
                .Where(point => before[point] >= ShapeIndex.LeastPrior)
                .OrderByDescending(point => Math.Max(before[point], root.Prior[point]))
                .Take(ExplainedMoves)
                .OrderByDescending(point => Math.Abs(root.Prior[point] - before[point]))
                .Select(Explain)
                .Where(shape => shape.Radius > 0),
        ];
    }

    private UsedShape Explain(int point)
    {
        var (factor, radius, chosen, expected) = shapes.Match(_reader, point);

        // The shipped study changes from one release to the next, so a stored explanation must not refer to its lines.
        var examples = shapes.Examples(_reader, point, radius).Where(seen => seen.Game > 0).Take(MostExamples);
        return new UsedShape(
            point,
            radius,
            MathF.Round(MathF.Pow(factor, strength), 3),
            MathF.Round(chosen, 2),
            MathF.Round(expected, 2),
            [.. examples.Select(seen => new ShapeExample(seen.Game, seen.MoveIndex))]
        );
    }
}
