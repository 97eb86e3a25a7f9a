using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Agent.Search;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Agent.Players;

/// <summary>PUCT search over a network, with a memory or without.</summary>
/// <param name="scratch">A folder for KataGo's configuration.</param>
internal sealed class NetworkPlayer(EngineSpec spec, MemoryView? memory, string scratch)
    : SearchPlayer(spec, defaultVisits: 200)
{
    private const float Owned = 0.6f;

    /// <summary>One for each search thread. The first also evaluates the root.</summary>
    private readonly List<(INetwork Network, SearchRetrieval? Retrieval)> _threads = [];

    /// <summary>Null where KataGo's network takes its place. The first is loaded at once, so that a bad file is refused early.</summary>
    private OnnxModel? _model = BuiltInEngines.ModelOf(spec);

    private Utility Utility => new(Komi, (float)Spec[SearchParameter.ScoreUtility]);

    protected override SelectionRule Rule => SearchParts.Rule(Spec);

    protected override double LowerBoundErrors => Spec[SearchParameter.LowerBound];

    public override void StartGame(GameSetup setup, CancellationToken cancel)
    {
        _model = BuiltInEngines.ModelOf(Spec, setup.Start.Size);
        if (_model is null && setup.Scoring == ScoringRule.Territory)
            throw new InputException("the search counts by area only: use the katago engine for territory scoring.");
        base.StartGame(setup, cancel);
    }

    public override void Dispose()
    {
        _threads.ForEach(thread => thread.Network.Dispose());
        _threads.Clear();
        base.Dispose();
    }

    protected override int BatchFor(GameSetup setup) => SearchParts.Batch(Spec, setup);

    protected override IEnumerable<ISearchModel> NewModels(GameSetup setup, int count)
    {
        var rulesAndKomi = new RulesAndKomi((float)Komi, setup.Start.Rules, setup.Scoring == ScoringRule.Territory);
        var cache = Spec.Has(SearchParameter.Cache) ? new NetworkOutputCache(CacheSize(setup.Start.Size)) : null;
        while (_threads.Count < count)
        {
            var random = new Random(Random.Next());
            var network = NewNetwork(setup, rulesAndKomi);
            var retrieval = memory is null
                ? null
                : new SearchRetrieval(
                    memory.OfSize(setup.Start.Size),
                    Spec,
                    BuiltInEngines.NeighboursOf(Spec, _model),
                    network,
                    rulesAndKomi,
                    Utility,
                    random,
                    _model is null ? null : Shipped.ShippedMemory.NetworkId(_model.Hash)
                );
            _threads.Add((network, retrieval));
            var evaluator = new NetworkEvaluator(network, Utility, setup.GameSeed ?? setup.Seed, cache);
            Action<Leaf>? recall = retrieval is null ? null : retrieval.AtLeaf;
            ISearchModel model = Spec.Has(SearchParameter.LearnedModel)
                ? new LearnedModel(_model!, BatchFor(setup))
                : new RefinedModel(new RulesModel(evaluator), recall + SearchParts.PatternBlend(Spec));
            yield return new RefinedModel(model, SearchParts.Narrow(Spec, random));
        }
    }

    protected override RootView Evaluate(Leaf root)
    {
        // The learned transitions see the board as the root's state does, so that one is not turned.
        int symmetry = Spec.Has(SearchParameter.LearnedModel) ? 0 : Random.Next(Grid.Symmetries);
        var board = root.Board;
        var output = _threads[0].Network.Evaluate(board, symmetry);
        output.WritePrior(board, root.Prior);
        root.Value = Utility.Of(output, board.ToPlay, board.Grid);
        root.State = output.State;
        root.BoardLead = output.BoardLead;
        root.Ownership = output.Ownership;
        var counted = new Stone[board.Grid.Area];
        board.FindOwners(counted);
        bool hasWorkLeft = Enumerable
            .Range(0, counted.Length)
            .Any(point => output.Ownership[point] > Owned && counted[point] != board.ToPlay);
        if (_threads[0].Retrieval is not { } retrieval)
            return new RootView(hasWorkLeft);

        _threads.ForEach(thread => thread.Retrieval!.BeginMove());
        float[] unaided = [.. root.Prior];
        var recalled = retrieval.AtRoot(root, symmetry);
        root.State = recalled.TowerOutput?.State ?? root.State;
        var used = recalled.Neighbours.Select(near => new UsedNeighbour(
            near.Newest.Game.Id,
            near.Newest.MoveIndex,
            near.Newest.Symmetry,
            near.Distance
        ));
        var insight = new MoveInsight([.. used], unaided, [.. root.Prior], []) { Known = recalled.Known, Shapes = recalled.Shapes };
        return new RootView(hasWorkLeft, insight) { BookOptions = recalled.BookOptions };
    }

    protected override PointSet? FindDead(Board board) => DeadChains.ByOwnership(_threads[0].Network, board);

    /// <summary>Room for several moves' searches, within about 100 MB.</summary>
    private int CacheSize(int boardSize) =>
        (int)Math.Clamp(8L * (Spec.Visits ?? 2000), 2048, (1 << 17) * 81 / Math.Max(81, boardSize * boardSize));

    private INetwork NewNetwork(GameSetup setup, RulesAndKomi rulesAndKomi)
    {
        if (_model is null)
            return new KataGoEvaluator(new KataGoNetwork(Spec, scratch, setup, Cancel), setup.Start, () => Cancel);

        // Engines share evaluations only where time does not count, since there an opponent's work would be a gift.
        bool isLearned = Spec.Has(SearchParameter.LearnedModel);
        bool isUntimed = setup.GameSeed is not null && !Spec.IsTimed(setup.Clock);
        var shared = Spec.Has(SearchParameter.Cache) && !isLearned && isUntimed ? _model.SharedOutputs : null;
        return new OnnxNetwork(_model, rulesAndKomi, BatchFor(setup), withState: isLearned, shared);
    }
}
