using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Server.Web.Explaining;

/// <summary>One move of the opening explorer. Results and values are for its player.</summary>
/// <param name="Value">What analysis has made of it, from -1 to 1.</param>
internal sealed record ExploredMove(int Point, IReadOnlyList<Occurrence> Games, int Visits, float? Value)
{
    public int GamesWith(int outcome) => Games.Count(game => game.Outcome == outcome);
}

/// <summary>What one version of the memory holds about a position.</summary>
/// <param name="Moves">The most played first, and then the most searched.</param>
/// <param name="Games">Newest first.</param>
internal sealed record ExploredPosition(IReadOnlyList<ExploredMove> Moves, IReadOnlyList<Occurrence> Games)
{
    public static ExploredPosition In(MemoryView version, Board board, double komi)
    {
        var memory = version.OfSize(board.Grid.Size);
        var grid = board.Grid;

        // On a symmetrical board, moves that mirror each other are one move.
        int[] symmetries =
        [
            .. Enumerable
                .Range(0, Grid.Symmetries)
                .Where(symmetry => Enumerable.Range(0, grid.Area).All(point => board[point] == board[grid.Turn(point, symmetry)])),
        ];
        int Standard(int point) => symmetries.Select(symmetry => grid.Turn(point, symmetry)).MinBy(twin => (twin / grid.Size, -twin));

        var games = memory.Match(board)?.Occurrences ?? [];
        var played = games.ToLookup(game => Standard(game.NextPoint(grid)));
        var moves = KnownMoves
            .At(memory, board, new RulesAndKomi((float)komi))
            .GroupBy(move => Standard(move.Point))
            .Select(twins => new ExploredMove(twins.Key, [.. played[twins.Key]], twins.Sum(move => move.Visits), twins.First().Value));
        return new ExploredPosition([.. moves.OrderByDescending(move => move.Games.Count).ThenByDescending(move => move.Visits)], games);
    }

    /// <summary>What is different about a move now, where this is the earlier version's view. Empty if nothing is.</summary>
    public string ChangeIn(ExploredMove now)
    {
        if (Moves.FirstOrDefault(move => move.Point == now.Point) is not { } before)
            return "new";
        int added = now.Games.ExceptBy(before.Games.Select(game => game.Game.Id), game => game.Game.Id).Count();
        string was = before.Value is { } value ? MoveExplanation.Chance(value) : "";
        string?[] changes =
        [
            added > 0 ? $"+{Rendering.Wording.Count(added, "game")}" : null,
            now.Value is { } current && MoveExplanation.Chance(current) != was ? (was.Length > 0 ? $"was {was}" : "analysed") : null,
        ];
        return string.Join(", ", changes.OfType<string>());
    }
}
