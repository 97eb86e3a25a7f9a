namespace RetrievalGoArena.Go.Boards;

/// <summary>Benson's algorithm, which finds the stones that cannot be captured even if their owner always passes.</summary>
public static class UnconditionalLife
{
    public static PointSet PassAliveStones(this Board board, Stone colour)
    {
        var regions = Regions(board, colour);
        int[] vitalRegions = new int[board.Grid.Area];

        // A region stops counting when a chain around it proves mortal, which may cost another chain its second region.
        do
        {
            Array.Clear(vitalRegions);
            foreach (var region in regions)
                foreach (int chain in region.VitalTo)
                    vitalRegions[chain]++;
        } while (regions.RemoveAll(region => region.Chains.Exists(chain => vitalRegions[chain] < 2)) > 0);

        var alive = default(PointSet);
        for (int point = 0; point < board.Grid.Area; point++)
            if (board[point] == colour && vitalRegions[board.ChainOf(point)] >= 2)
                alive.Add(point);
        return alive;
    }

    /// <summary>The connected areas that hold no stone of the colour.</summary>
    private static List<Region> Regions(Board board, Stone colour)
    {
        var regions = new List<Region>();
        var seen = default(PointSet);
        for (int start = 0; start < board.Grid.Area; start++)
        {
            if (board[start] == colour || seen.Contains(start))
                continue;
            var points = board.Reach([start], barrier: colour);
            seen.Add(PointSet.Of(points));
            regions.Add(RegionOf(board, colour, points));
        }

        return regions;
    }

    private static Region RegionOf(Board board, Stone colour, List<int> points)
    {
        var chains = new List<int>();
        foreach (int point in points)
            foreach (int next in board.Grid.Neighbours(point))
                if (board[next] == colour && !chains.Contains(board.ChainOf(next)))
                    chains.Add(board.ChainOf(next));

        // Points under opposing stones must touch the chain too, because some rules let those stones vanish by suicide.
        return new Region(chains, chains.FindAll(chain => points.TrueForAll(point => Touches(board, point, colour, chain))));
    }

    private static bool Touches(Board board, int point, Stone colour, int chain)
    {
        foreach (int next in board.Grid.Neighbours(point))
            if (board[next] == colour && board.ChainOf(next) == chain)
                return true;
        return false;
    }

    /// <param name="Chains">Those that border it.</param>
    /// <param name="VitalTo">Those that touch all of its points.</param>
    private sealed record Region(List<int> Chains, List<int> VitalTo);
}
