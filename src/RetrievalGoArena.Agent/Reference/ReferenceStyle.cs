namespace RetrievalGoArena.Agent.Reference;

/// <summary>How one level of the references plays. The shipped ratings were measured with these values, so they never change.</summary>
/// <param name="Temperature">The policy is raised to the power of its inverse before a move is drawn.</param>
/// <param name="Visits">With more than one, the move comes from a search.</param>
/// <param name="ResignDeficit">The share of the board by which it must trail to resign.</param>
internal sealed record ReferenceStyle(double Temperature, int Visits, double ResignDeficit)
{
    /// <summary>Between weak players no lead is safe.</summary>
    private const double Never = double.PositiveInfinity;

    private static readonly ReferenceStyle[] Levels =
    [
        new(7, 1, Never),
        new(4.5, 1, Never),
        new(3.4, 1, Never),
        new(2.8, 1, Never),
        new(2.35, 1, Never),
        new(2, 1, Never),
        new(1.75, 1, Never),
        new(1.55, 1, Never),
        new(1.4, 1, Never),
        new(1.2, 1, 0.25),
        new(1, 1, 0.2),
        new(0.7, 1, 0.15),
        new(0.3, 1, 0.12),
        new(1, 8, 0.06),
        new(1, 40, 0.04),
        new(1, 200, 0.03),
    ];

    public static ReferenceStyle Of(int level) => Levels[level - 1];
}
