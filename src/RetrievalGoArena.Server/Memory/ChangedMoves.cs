using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Memory;

/// <summary>Finds a position that a learner met in two rounds, and played otherwise once its memory knew more.</summary>
internal sealed class ChangedMoves(ArenaStore store)
{
    private const int MostGames = 500;

    /// <summary>A mean result counts for half after this many games, so that one lucky game is not the best explanation.</summary>
    private const float EvenGames = 4;

    /// <summary>The change that new evidence favours most. The response is empty if new evidence favours none.</summary>
    public FindChangedMoveResponse Find(int tournament)
    {
        var rows = store.Games.Rows.Where(row => row.Tournament == tournament && row.BlackMemory + row.WhiteMemory > 0).TakeLast(MostGames);
        var changes =
            from same in rows.SelectMany(ChoicesIn).GroupBy(choice => (choice.Player, choice.Query.Hash))
            let distinct = same.DistinctBy(choice => (choice.Memory, choice.Result)).ToList()
            from before in distinct
            from after in distinct
            where before.Row.Round < after.Row.Round && before.Memory < after.Memory && before.Result != after.Result
            select (Before: before, After: after, Shift: Preference(after, after.Result, before.Result) - Preference(before, after.Result, before.Result));
        var best = changes.Where(change => change.Shift > 0).OrderByDescending(change => change.Shift).FirstOrDefault();
        return best.After is null ? new() : Describe(best.Before, best.After);
    }

    private static float Preference(Choice known, ulong one, ulong other) => Worth(known.About(one)) - Worth(known.About(other));

    private static float Worth(KnownMove move) => move.Value ?? (move.GamesValue * move.Games / (move.Games + EvenGames)) ?? 0;

    private static string Describe(KnownMove move)
    {
        static string Chance(float? value) => $"{(value + 1) / 2:0%}";
        string games = move.Games == 1 ? "1 game" : $"{move.Games:N0} games";
        string?[] parts =
        [
            move.GamesValue is null ? null : $"{Chance(move.GamesValue)} in {games}",
            move.Value is null ? null : $"{Chance(move.Value)} by {move.Visits:N0} visits of analysis",
        ];
        return parts.Any(part => part is not null) ? string.Join(" and ", parts.OfType<string>()) : "nothing known";
    }

    private FindChangedMoveResponse Describe(Choice before, Choice after)
    {
        var grid = after.Board.Grid;
        string old = grid.Name(grid.Turn(before.Point, Grid.Then(before.Query.Symmetry, Grid.Inverse(after.Query.Symmetry))));
        string now = grid.Name(after.Point);
        string Chances(Choice known) =>
            $"Memory version {known.Memory} had for {old}: {Describe(known.About(before.Result))}. For {now}: {Describe(known.About(after.Result))}.";
        return new FindChangedMoveResponse
        {
            GameId = after.Row.Id,
            MoveIndex = after.Board.MoveCount,
            Board = { after.Board.Rows() },
            Explanation =
            {
                $"With {after.Board.ToPlay} to move here, {store.Players[after.Player].Name} played {old} in round {before.Row.Round} "
                    + $"(game {before.Row.Id}), and {now} in round {after.Row.Round} (game {after.Row.Id}).",
                Chances(before),
                Chances(after),
            },
        };
    }

    private IEnumerable<Choice> ChoicesIn(GameRow row)
    {
        var insights = store.Games.ReadInsights(row.Id);
        foreach (var (board, index, move) in store.Games.Read(row.Id).Parse().Positions())
            if (!move.IsPass && insights.GetValueOrDefault(index)?.Known is { } known && index < board.Grid.Area / 4)
                yield return new Choice(row, board.Clone(), move.Point, known);
    }

    /// <summary>A move with what the memory knew at the time. Moves are told apart by where they lead, which ignores symmetry.</summary>
    private sealed class Choice(GameRow row, Board board, int point, IReadOnlyList<KnownMove> known)
    {
        private readonly Lazy<ILookup<ulong, KnownMove>> _known = new(() => known.ToLookup(move => ResultOf(board, move.Point)));

        public GameRow Row => row;

        public Board Board => board;

        public int Point => point;

        public int Player => board.ToPlay == Stone.Black ? row.Black : row.White;

        public int Memory => board.ToPlay == Stone.Black ? row.BlackMemory : row.WhiteMemory;

        public Orientation Query { get; } = Orientation.Of(board);

        public ulong Result { get; } = ResultOf(board, point);

        public KnownMove About(ulong result)
        {
            var same = _known.Value[result].ToList();
            int counted = same.Sum(move => move.GamesValue is null ? 0 : move.Games);
            float? mean = counted == 0 ? null : same.Sum(move => move.GamesValue * move.Games) / counted;
            var deepest = same.MaxBy(move => move.Visits);
            return new KnownMove(point, counted, mean, deepest?.Visits ?? 0, deepest?.Value);
        }

        private static ulong ResultOf(Board board, int point)
        {
            var after = board.Clone();
            if (after.IsLegal(point))
                after.Play(point);
            return Orientation.Of(after).Hash;
        }
    }
}
