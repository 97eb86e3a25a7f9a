using System.Runtime.CompilerServices;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Retrieval.Lookup;

/// <summary>A move of an analysed position. Values are for its player.</summary>
/// <param name="Visits">From the position's own search, as <paramref name="SearchedValue"/> is.</param>
/// <param name="Value">Passed back from the analysed positions below it, if there are any.</param>
/// <param name="TotalVisits">With the visits of those positions.</param>
public readonly record struct BookMove(int Point, int Visits, float SearchedValue, float Value, int TotalVisits);

/// <summary>Every position that study or reanalysis has searched, with the values passed back by minimax.</summary>
public sealed class Book
{
    /// <summary>A move that leads to no analysis needs this share of the most searched one's visits for its value to count.</summary>
    private const float LeastVisitShare = 0.1f;

    /// <summary>Transpositions count a search more than once, so the sum needs a limit.</summary>
    private const int MostVisits = 1_000_000;

    /// <summary>KataGo made the shipped study, and the agent needs about this many visits to match each of KataGo's.</summary>
    private const int ShippedVisitWorth = 16;

    /// <summary>Reading a segment's analyses replays its games, so each is read once for all the versions that share it.</summary>
    private static readonly ConditionalWeakTable<Segment, Analysis[]> BySegment = [];

    private readonly Dictionary<(ulong Hash, RulesAndKomi Rules), Node> _nodes = [];

    /// <param name="segments">Of one board size, oldest first.</param>
    public Book(IEnumerable<Segment> segments)
    {
        // Two analyses of one position mostly repeat each other, so only the deeper counts.
        foreach (var analysis in segments.SelectMany(segment => BySegment.GetValue(segment, Read)))
            if (!_nodes.TryGetValue(analysis.Position, out var known) || known.Analysis.Depth <= analysis.Depth)
                _nodes[analysis.Position] = new Node(analysis);
        foreach (var node in _nodes.Values)
            BackUp(node);
    }

    public int Count => _nodes.Count;

    /// <summary>The analysed moves of a position, on the query's board. Empty if it has not been searched.</summary>
    public BookMove[] MovesAt(Grid grid, Orientation query, RulesAndKomi rulesAndKomi)
    {
        if (!_nodes.TryGetValue((query.Hash, rulesAndKomi), out var node))
            return [];
        int back = Grid.Inverse(query.Symmetry);
        return Array.ConvertAll(node.Moves!, move => move with { Point = grid.Turn(move.Point, back) });
    }

    /// <summary>How deeply a position has been searched, in the agent's visits. Zero if it has not been.</summary>
    public long DepthAt(Orientation query, RulesAndKomi rulesAndKomi) =>
        _nodes.GetValueOrDefault((query.Hash, rulesAndKomi))?.Analysis.Depth ?? 0;

    /// <summary>The best of the values that can be believed.</summary>
    public static float ValueOf(IReadOnlyList<BookMove> moves)
    {
        int most = moves.Max(move => move.Visits);
        return moves.Where(move => move.TotalVisits >= LeastVisitShare * most).Max(move => move.Value);
    }

    /// <summary>The odds that the agent plays a move, as against the position's other moves.</summary>
    /// <param name="loss">How far its value is below the best.</param>
    /// <param name="tolerance">The loss that makes a move e times less likely.</param>
    public static float WeightOf(int visits, float loss, float tolerance) => MathF.Sqrt(visits) * MathF.Exp(-loss / tolerance);

    private static Analysis[] Read(Segment segment)
    {
        var grid = Grid.Of(segment.BoardSize);
        var after = new Board(grid.Size);
        var analyses = new List<Analysis>();
        foreach (var game in segment.Games.Where(game => Array.Exists(game.Stats, move => move.IsAnalysis)))
        {
            foreach (var (board, index, _) in game.ToRecord(grid.Size).Positions())
            {
                var searched = Array.FindAll(game.StatsAt(index).ToArray(), move => move.IsAnalysis && board.IsLegal(move.Point));
                if (searched.Length == 0)
                    continue;
                var (symmetry, hash) = Orientation.Of(board);
                Edge EdgeOf(MoveStats move)
                {
                    after.CopyFrom(board);
                    after.Play(move.Point);

                    // A hash does not tell whether a pass would end the game, so no value is passed back through one.
                    ulong? child = move.Point == Move.Pass ? null : Orientation.Of(after).Hash;
                    return new Edge(grid.Turn(move.Point, symmetry), Math.Min(move.Visits, MostVisits), move.Value, child);
                }

                var edges = Array.ConvertAll(searched, EdgeOf);
                int worth = game.Id < 0 ? ShippedVisitWorth : 1;
                analyses.Add(new Analysis((hash, game.RulesAndKomi), edges, worth * edges.Sum(edge => (long)edge.Visits)));
            }
        }

        return [.. analyses];
    }

    /// <summary>Works through the positions below with a stack of its own, since a line can be thousands of moves long.</summary>
    private void BackUp(Node root)
    {
        if (root.IsReached)
            return;
        root.IsReached = true;
        var path = new Stack<Node>([root]);
        while (path.TryPeek(out var node))
        {
            Node? ChildOf(Edge edge) => edge.Child is { } hash ? _nodes.GetValueOrDefault((hash, node.Analysis.Position.Rules)) : null;
            if (node.Analysis.Edges.Select(ChildOf).FirstOrDefault(child => child is { IsReached: false }) is { } next)
            {
                next.IsReached = true;
                path.Push(next);
                continue;
            }

            // A child without moves by now is on the path, as in a ko, and its edge keeps the searched value.
            node.Moves = Array.ConvertAll(node.Analysis.Edges, edge => MoveOf(edge, ChildOf(edge)?.Moves));
            path.Pop();
        }
    }

    private static BookMove MoveOf(Edge edge, BookMove[]? replies)
    {
        var searched = new BookMove(edge.Point, edge.Visits, edge.Value, edge.Value, edge.Visits);
        if (replies is null)
            return searched;
        long below = replies.Sum(reply => (long)reply.TotalVisits);

        // A shallower search of the next position does not overrule this one.
        float value = below >= edge.Visits / 2 ? -ValueOf(replies) : edge.Value;
        return searched with { Value = value, TotalVisits = (int)Math.Min(MostVisits, edge.Visits + below) };
    }

    /// <param name="Point">On the position's standard form.</param>
    private readonly record struct Edge(int Point, int Visits, float Value, ulong? Child);

    private sealed record Analysis((ulong Hash, RulesAndKomi Rules) Position, Edge[] Edges, long Depth);

    private sealed class Node(Analysis analysis)
    {
        public Analysis Analysis => analysis;

        public bool IsReached { get; set; }

        public BookMove[]? Moves { get; set; }
    }
}
