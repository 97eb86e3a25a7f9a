using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Search;

/// <summary>Ways to search a few of a position's moves. Each sets the others' prior to zero.</summary>
public static class FewerMoves
{
    /// <summary>Draws moves from the prior π, with replacement.</summary>
    /// <param name="corrected">Whether a move's prior becomes (β̂ / β) π, which for β = π is its share of the draws. Otherwise it keeps π.</param>
    public static void Sample(Span<float> prior, int draws, bool corrected, Random random)
    {
        Span<int> drawn = stackalloc int[prior.Length];
        for (int draw = 0; draw < draws; draw++)
            drawn[Probabilities.Draw(prior, random)]++;
        for (int move = 0; move < prior.Length; move++)
            prior[move] = corrected ? drawn[move] : prior[move] * Math.Sign(drawn[move]);
        Probabilities.Normalise(prior);
    }

    /// <summary>Drops the moves that an analysis must leave out. If none is left, the pass stays.</summary>
    public static void Avoid(Leaf leaf, IReadOnlyList<AvoidedMoves> avoided)
    {
        int depth = leaf.Points.Count;
        var mover = depth % 2 == 0 ? leaf.Root!.ToPlay : leaf.Root!.ToPlay.Opponent();
        foreach (var moves in avoided.Where(moves => moves.Colour == mover && depth < moves.Depth))
            foreach (int point in moves.Points)
                leaf.Prior[leaf.Root.Grid.Slot(point)] = 0;
        NormaliseOrPass(leaf.Prior);
    }

    /// <summary>Drops the mover's own eyes. In a decided game they look as good as any other move, so the search would fill some.</summary>
    public static void KeepEyes(Board board, Span<float> prior)
    {
        int[] eyes = [.. Enumerable.Range(0, board.Grid.Area).Where(point => board.IsEye(point, board.ToPlay))];
        if (eyes.Length == 0)
            return;
        var liberties = new PointSet[board.Grid.Area];
        board.FindLiberties(liberties);
        var owners = new Stone[board.Grid.Area];
        board.FindOwners(owners);
        bool IsTerritory(int point) => owners[point] == board.ToPlay;
        bool IsSafe(short stone) => NeedsNoConnection(liberties[board.ChainOf(stone)], IsTerritory);
        foreach (int eye in eyes.Where(eye => board.Grid.Neighbours(eye).ToArray().All(IsSafe)))
            prior[eye] = 0;
        NormaliseOrPass(prior);
    }

    /// <summary>Keeps the likeliest moves.</summary>
    public static void Shortlist(Span<float> prior, int count)
    {
        Span<float> sorted = stackalloc float[prior.Length];
        Span<int> moves = stackalloc int[prior.Length];
        for (int move = 0; move < prior.Length; move++)
            (sorted[move], moves[move]) = (prior[move], move);
        sorted.Sort(moves);
        foreach (int move in moves[..Math.Max(0, prior.Length - count)])
            prior[move] = 0;
        Probabilities.Normalise(prior);
    }

    /// <summary>Beside a chain that is short of liberties, filling an eye may be an urgent connection or a sacrifice.</summary>
    private static bool NeedsNoConnection(PointSet liberties, Func<int, bool> isTerritory) =>
        liberties.Count > 2 || (liberties.Count == 2 && liberties.ToArray().All(isTerritory));

    private static void NormaliseOrPass(Span<float> prior)
    {
        if (!prior.ContainsAnyExcept(0f))
            prior[^1] = 1;
        Probabilities.Normalise(prior);
    }
}
