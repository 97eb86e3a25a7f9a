using System.Diagnostics;
using System.Diagnostics.Metrics;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Recall;

/// <summary>A move that the book has for the root.</summary>
/// <param name="Visits">From the position's own analysis.</param>
/// <param name="ValuePrior">What the book and the remembered games together make of it.</param>
public readonly record struct BookOption(int Point, int Visits, ValuePrior ValuePrior);

/// <summary>What took part in revising a root.</summary>
/// <param name="TowerOutput">Null if the tower was not asked.</param>
public sealed record Recalled(
    IReadOnlyList<Neighbour> Neighbours,
    NetworkOutput? TowerOutput,
    IReadOnlyList<KnownMove> Known,
    IReadOnlyList<UsedShape> Shapes,
    IReadOnlyList<BookOption> BookOptions
);

/// <summary>One search thread's use of the memory, at the root and at leaves.</summary>
/// <param name="networkId">What shapes call the network, if it is one that they can be learned against.</param>
public sealed class SearchRetrieval(
    MemoryView memory,
    EngineSpec spec,
    int neighbours,
    INetwork network,
    RulesAndKomi rulesAndKomi,
    Utility utility,
    Random random,
    string? networkId = null
)
{
    /// <summary>A guided playout's share of a leaf's value, and the neighbours' share of its moves.</summary>
    private const float PlayoutShare = 0.5f;

    private const int ExplainedMoves = 8;

    private static readonly Histogram<double> LookupSeconds = new Meter("RetrievalGoArena").CreateHistogram<double>("lookup");

    private readonly NeighbourFinder _finder = new(memory, spec, neighbours, network);
    private readonly float _trust = (float)spec[SearchParameter.Trust];
    private readonly bool _matchesLeaves = spec.Has(SearchParameter.Leaves) && spec.Has(SearchParameter.Trust);
    private readonly bool _blendsLeaves = spec.Has(SearchParameter.LeafBlend);
    private readonly int _playoutMoves = (int)spec[SearchParameter.PlayoutMoves];
    private readonly bool _shapesLeaves = spec.Has(SearchParameter.Leaves);
    private readonly Book _book = memory.Book;
    private readonly ShapeCorrection? _shapes =
        networkId is not null && spec.Has(SearchParameter.Shapes) && memory.ShapesFor(networkId) is { IsEmpty: false } known
            ? new ShapeCorrection(known, memory.BoardSize, (float)spec[SearchParameter.Shapes])
            : null;

    /// <summary>Without a tower or a formula to read them, similar positions would change nothing.</summary>
    private readonly bool _readsNeighbours =
        network is OnnxNetwork { HasTower: true } || spec.Has(SearchParameter.Blend) || spec.Has(SearchParameter.Nudge);

    public void BeginMove() => _finder.BeginMove();

    /// <summary>Revises a root that holds the network's own evaluation.</summary>
    public Recalled AtRoot(Leaf root, int symmetry)
    {
        long started = Stopwatch.GetTimestamp();
        var found = _readsNeighbours ? _finder.Find(root.Board, root.Prior) : [];
        List<Neighbour> used = [.. found.Select(near => near.Neighbour)];
        var output =
            used.Count > 0 && spec.Has(SearchParameter.Tower) && network is OnnxNetwork { HasTower: true } own
                ? own.Evaluate(root.Board, symmetry, used)
                : null;
        if (output is not null)
        {
            output.WritePrior(root.Board, root.Prior);
            root.Value = utility.Of(output, root.Board.ToPlay, root.Board.Grid);
        }

        var shapes = _shapes?.ApplyAndExplain(root) ?? [];
        Blend(root, found, (float)spec[SearchParameter.Blend]);
        List<KnownMove> known = [];
        BookOption[] options = [];
        if (_trust > 0)
        {
            var (match, analysed) = ApplyEvidence(root);
            known = KnownMoves.Of(match, analysed, root.Board, rulesAndKomi);
            options = Array.ConvertAll(analysed, move => new BookOption(move.Point, move.Visits, root.ValuePriors![root.Board.Grid.Slot(move.Point)]));
            if (match is not null && !used.Exists(near => near.IsExact))
                used.Insert(0, match);
        }

        LookupSeconds.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
        return new Recalled(used, output, [.. known.Take(ExplainedMoves)], shapes, options);
    }

    public void AtLeaf(Leaf leaf)
    {
        if (_shapesLeaves)
            _shapes?.Apply(leaf);
        if (_playoutMoves > 0 && _finder.IsUnsure(leaf.Prior))
            leaf.Value = float.Lerp(leaf.Value, PlayOut(leaf), PlayoutShare);
        if (_blendsLeaves)
            Blend(leaf, _finder.Find(leaf.Board, leaf.Prior), (float)spec[SearchParameter.LeafBlend]);
        if (_matchesLeaves)
            ApplyEvidence(leaf);
    }

    private (Neighbour? Match, BookMove[] Analysed) ApplyEvidence(Leaf leaf)
    {
        if (memory.Segments.Count == 0)
            return (null, []);
        var query = Orientation.Of(leaf.Board);
        var match = memory.Describe(query.Hash, query);
        var analysed = _book.MovesAt(leaf.Board.Grid, query, rulesAndKomi);
        if (match is not null || analysed.Length > 0)
            Evidence.Apply(match, analysed, rulesAndKomi, _trust, leaf);
        return (match, analysed);
    }

    private void Blend(Leaf leaf, List<(Neighbour, float)> found, float share)
    {
        if (found.Count == 0)
            return;
        var blend = new NeighbourBlend(found, (float)spec[SearchParameter.Sharpness]);
        blend.Blend(leaf.Board.Grid, share, leaf.Prior);
        leaf.Value = blend.Nudge(leaf.Value, (float)spec[SearchParameter.Nudge], leaf.Board.ToPlay, rulesAndKomi);
    }

    /// <summary>Plays on by the policy blended with the neighbours' moves, and evaluates where that ends.</summary>
    private float PlayOut(Leaf leaf)
    {
        var board = leaf.Board.Clone();
        float[] prior = [.. leaf.Prior];
        float value = leaf.Value;
        for (int moves = 0; moves < _playoutMoves; moves++)
        {
            new NeighbourBlend(_finder.Find(board, prior), (float)spec[SearchParameter.Sharpness]).Blend(board.Grid, PlayoutShare, prior);
            board.Play(board.Grid.PointOf(Probabilities.Draw(prior, random)));
            if (board.Passes >= 2)
                return utility.OfEnd(board) * board.ToPlay.Sign() * leaf.Board.ToPlay.Sign();
            var output = network.Evaluate(board, random.Next(Grid.Symmetries));
            output.WritePrior(board, prior);
            value = utility.Of(output, board.ToPlay, board.Grid) * board.ToPlay.Sign() * leaf.Board.ToPlay.Sign();
        }

        return value;
    }
}
