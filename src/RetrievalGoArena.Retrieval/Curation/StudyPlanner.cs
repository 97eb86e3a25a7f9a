using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Curation;

/// <summary>
/// Chooses the positions that study searches next: the unsearched ones that a game from the empty board is likeliest to reach,
/// while the agent keeps to the book's best moves and its opponent plays any plausible one.
/// </summary>
public sealed class StudyPlanner(MemoryView memory, RulesAndKomi rulesAndKomi, int visits)
{
    /// <summary>A move that is worse by this much is e times less likely, from the agent and from its opponent.</summary>
    private const float OwnTolerance = 0.04f;
    private const float OpposingTolerance = 0.25f;

    /// <summary>The share of a position's moves that go as its remembered games went, once it has many.</summary>
    private const float GamesShare = 0.4f;
    private const float EvenGames = 4;

    /// <summary>A game that the studied side lost counts this many times.</summary>
    private const float LostGame = 3;

    /// <summary>Makes study go wide as well as deep, where one move is forced after another.</summary>
    private const float MoveCost = 0.05f;

    /// <summary>Beyond this value a position is decided, and its lines are not extended.</summary>
    private const float Decided = 0.9f;

    private readonly Book _book = memory.Book;
    private readonly Grid _grid = Grid.Of(memory.BoardSize);

    /// <summary>The points that lead to each position, the likeliest first.</summary>
    /// <param name="searched">The hashes of positions not to choose, however little their search found.</param>
    public List<int[]> Choose(int count, IReadOnlySet<ulong> searched, CancellationToken cancel = default)
    {
        var open = new PriorityQueue<Branch, float>([(new([], Stone.Black, 0), 0), (new([], Stone.White, 0), 0)]);
        var reached = new HashSet<(ulong Hash, Stone Side)>();
        var chosen = new OrderedDictionary<ulong, int[]>();
        var empty = new Board(_grid.Size, rulesAndKomi.Rules);
        var board = empty.Clone();
        while (chosen.Count < count && open.TryDequeue(out var at, out _))
        {
            cancel.ThrowIfCancellationRequested();
            board.CopyFrom(empty);
            foreach (int point in at.Line)
                board.Play(point);
            var query = Orientation.Of(board);
            if (!reached.Add((query.Hash, at.Side)))
                continue;
            if (!IsDeepEnough(query) && !searched.Contains(query.Hash))
            {
                chosen.TryAdd(query.Hash, at.Line);
                continue;
            }

            var moves = _book.MovesAt(_grid, query, rulesAndKomi);
            if (moves.Length == 0)
                continue;
            float value = Book.ValueOf(moves);
            if (Math.Abs(value) > Decided)
                continue;

            // Closeness is not passed down the line, or a steady small lead would count against it at every move.
            float closeness = 1 - MathF.Pow(value, 2);
            foreach (var (point, chance) in Chances(board, query, moves, value, at.Side))
            {
                var next = new Branch([.. at.Line, point], at.Side, at.Cost + MoveCost - MathF.Log(chance));
                open.Enqueue(next, next.Cost - MathF.Log(closeness));
            }
        }

        return [.. chosen.Values];
    }

    /// <summary>Only the most visited moves of a search are kept, so their visits fall short of its budget.</summary>
    private bool IsDeepEnough(Orientation query) => _book.DepthAt(query, rulesAndKomi) >= Math.Max(1, visits / 3);

    /// <summary>How likely each move is.</summary>
    /// <param name="best">The book's value of the position.</param>
    private List<(int Point, float Chance)> Chances(Board board, Orientation query, BookMove[] moves, float best, Stone side)
    {
        bool isOwn = board.ToPlay == side;
        float Weight(BookMove move)
        {
            float loss = Math.Max(0, best - move.Value);
            return isOwn ? Book.WeightOf(move.Visits, loss, OwnTolerance) : move.Visits * MathF.Exp(-loss / OpposingTolerance);
        }

        // The starter games show what an opponent may play, but not what the agent will.
        bool Counts(Occurrence seen) => seen.HoldsFor(board.ToPlay, rulesAndKomi) && (!isOwn || seen.Game.Id >= 0);
        float GameWeight(Occurrence game) => game.Game.Outcome == -side.Sign() ? LostGame : 1;
        var played = memory.Describe(query.Hash, query)?.Occurrences.Where(Counts).ToList() ?? [];
        float games = played.Sum(GameWeight);
        float gamesShare = GamesShare * games / (games + EvenGames);
        float[] chances = new float[_grid.Area + 1];
        foreach (var game in played)
            chances[_grid.Slot(game.NextPoint(_grid))] += gamesShare * GameWeight(game) / games;
        float total = moves.Sum(Weight);
        foreach (var move in moves)
            chances[_grid.Slot(move.Point)] += (1 - gamesShare) * Weight(move) / total;
        return [.. Enumerable.Range(0, _grid.Area).Where(point => chances[point] > 0 && board.IsLegal(point)).Select(point => (point, chances[point]))];
    }

    /// <param name="Side">The one that is studied.</param>
    /// <param name="Cost">Minus the logarithm of the line's chance, with <see cref="MoveCost"/> for each move.</param>
    private readonly record struct Branch(int[] Line, Stone Side, float Cost);
}
