using System.Security.Cryptography;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Rpc;

internal sealed class IndexRpc(
    MemoryService memory,
    LearningPipeline pipeline,
    MemoryMaintenance maintenance,
    MemoryExchange exchange,
    Study study,
    ChangedMoves changedMoves,
    TournamentManager tournaments,
    GameViews games,
    MemoryJobs jobs,
    ServerOptions options,
    Exclusions exclusions,
    ArenaStore store,
    Storage.Folder.DataFolder folder
) : IndexService.IndexServiceBase
{
    private const int MostNeighbours = 100;
    private const int LeastCap = 100;
    private const int MostCap = 8_000_000;

    public override async Task<RefreshIndexResponse> RefreshIndex(RefreshIndexRequest request, ServerCallContext context) =>
        new() { Status = await RefreshAsync(context) };

    public override Task<GetIndexStatusResponse> GetIndexStatus(GetIndexStatusRequest request, ServerCallContext context) =>
        Task.FromResult(new GetIndexStatusResponse { Status = memory.Status });

    public override Task<FindNeighboursResponse> FindNeighbours(FindNeighboursRequest request, ServerCallContext context)
    {
        if (request.Count is < 0 or > MostNeighbours)
            throw new InputException($"The count is {request.Count}: use 1 to {MostNeighbours}.");
        var view = memory.OpenInUse().OfSize(request.Size == 0 ? ShippedFiles.BoardSize : Grid.Of(request.Size).Size);
        var board = Go.Games.TypedMoves.Read(request.Moves, view.BoardSize).FinalBoard();
        var neighbours = view.Nearest(board, request.Count == 0 ? (int)SearchParameter.Neighbours.Default : request.Count)
            .Select(near =>
            {
                var found = near.Newest;
                var neighbour = new Neighbour
                {
                    GameId = found.Game.Id,
                    MoveIndex = found.MoveIndex,
                    Distance = Math.Round(near.Distance, 4),
                    Exact = near.IsExact,
                    Next = (found.Game.MoveAt(found.MoveIndex) with { Point = found.NextPoint(board.Grid) }).ToMessage(
                        board.Grid
                    ),
                    Board = { found.Game.ToRecord(view.BoardSize).BoardAfter(found.MoveIndex).Rows(found.Symmetry) },
                };
                if (found.Outcome is { } outcome)
                    neighbour.Outcome = outcome;
                return neighbour;
            });
        return Task.FromResult(new FindNeighboursResponse { Version = view.Version, Neighbours = { neighbours } });
    }

    public override Task<ListIndexVersionsResponse> ListIndexVersions(ListIndexVersionsRequest request, ServerCallContext context)
    {
        var versions = memory
            .Writer.Kept()
            .Select(kept => new IndexVersion
            {
                Version = kept.Number,
                Created = Timestamp.FromDateTimeOffset(kept.Created),
                Positions = kept.Positions(),
                Games = kept.Games(),
                KeyModel = kept.KeyModel,
            });
        return Task.FromResult(new ListIndexVersionsResponse { Versions = { versions } });
    }

    public override Task<PinIndexResponse> PinIndex(PinIndexRequest request, ServerCallContext context)
    {
        memory.Pin(request.Version);
        return Task.FromResult(new PinIndexResponse { Status = memory.Status });
    }

    public override async Task<RollBackIndexResponse> RollBackIndex(RollBackIndexRequest request, ServerCallContext context)
    {
        var undone = new Rollback(request.Version, memory.Kept(request.Version).Learned(), store.Games.QueueLength);
        if (undone.Through <= undone.After)
            throw new RefusalException(
                StatusCode.FailedPrecondition,
                $"No game has been learned since version {request.Version}: name an older one."
            );
        exclusions.Add(new Storage.Records.Exclusion(0, Rollback: undone));
        return new RollBackIndexResponse { Status = await RefreshAsync(context) };
    }

    public override async Task<RebuildIndexResponse> RebuildIndex(RebuildIndexRequest request, ServerCallContext context)
    {
        (IKeyModel, string?) Open()
        {
            var keys = request.KeyModel.IsEmpty ? memory.Keys : AdoptKeys(request.KeyModel);
            string? kept = request.ShippedNetwork ? null : memory.Writer.Current.Network;
            return (keys, request.Network.IsEmpty ? kept : AdoptNetwork(request.Network));
        }

        await Threads.Run(() => maintenance.Rebuild(Open, context.CancellationToken));
        return new RebuildIndexResponse { Status = await RefreshAsync(context) };
    }

    public override async Task<CapIndexResponse> CapIndex(CapIndexRequest request, ServerCallContext context)
    {
        if (request.Positions is not (0 or (>= LeastCap and <= MostCap)))
            throw new InputException($"The cap is {request.Positions}: use {LeastCap} to {MostCap:N0} positions, or 0 for none.");
        memory.Change(ledger => ledger with { Cap = request.Positions });
        return new CapIndexResponse { Status = await RefreshAsync(context) };
    }

    public override async Task ExportIndex(
        ExportIndexRequest request,
        IServerStreamWriter<ExportIndexResponse> responseStream,
        ServerCallContext context
    ) =>
        await responseStream.SendAsync(
            new MemoryStream(await Threads.Run(() => exchange.Export(request.Version))),
            data => new ExportIndexResponse { Data = data },
            context.CancellationToken
        );

    public override async Task<LoadIndexResponse> LoadIndex(
        IAsyncStreamReader<LoadIndexRequest> requestStream,
        ServerCallContext context
    )
    {
        await using var file = folder.NewScratchFile();
        string? name = null;
        await foreach (var piece in requestStream.ReadAllAsync(context.CancellationToken))
        {
            name ??= piece.Tournament;
            if (file.Length + piece.Data.Length > MemoryExchange.MostBytes)
                throw new InputException(
                    $"The file is over {MemoryExchange.MostBytes >> 20} MB: is it from 'arena index export'?"
                );
            piece.Data.WriteTo(file);
        }

        int stored = await Threads.Run(() =>
            exchange.Load(file, name is { Length: > 0 } ? name : "loaded", context.CancellationToken)
        );
        return new LoadIndexResponse { Stored = stored, Status = await RefreshAsync(context) };
    }

    public override async Task<AddToIndexResponse> AddToIndex(AddToIndexRequest request, ServerCallContext context)
    {
        if (request.Size != 0)
            Grid.Of(request.Size);
        bool IsWanted(GameRow row)
        {
            var config = store.Tournaments[row.Tournament].Config;
            bool isPlayed = MemoryService.Takes(row.Size) || config?.Engines.Any(engine => engine.HasMemory()) == true;
            bool isLeftOut = config?.Learning.Takes(store.Players[row.Black].Name, store.Players[row.White].Name) == false;
            return isPlayed && (request.Size == 0 || row.Size == request.Size) && (request.Tournament.Length > 0 || !isLeftOut);
        }

        var added = games.Find(new GameFilter(request.Tournament)).Where(row => row.LearnOrder == 0 && IsWanted(row)).ToList();
        await Threads.Run(() => store.Games.QueueForMemory(added.Select(row => row.Id)));
        return new AddToIndexResponse { Added = added.Count, Status = await RefreshAsync(context) };
    }

    public override async Task<ReleaseIndexVersionsResponse> ReleaseIndexVersions(
        ReleaseIndexVersionsRequest request,
        ServerCallContext context
    ) => new() { Tournaments = { await tournaments.ReleaseMemoryAsync(request.Tournament) }, Status = memory.Status };

    public override async Task Study(StudyRequest request, IServerStreamWriter<StudyResponse> responseStream, ServerCallContext context)
    {
        if (request.Workers && options.Postgres is null)
            throw new InputException("Workers need a server that shares its jobs: start 'arena serve' with ARENA_POSTGRES set.");
        using var stop = jobs.UntilShutdown(context.CancellationToken);
        Task Send(StudyResponse progress) => responseStream.WriteAsync(progress, stop.Token);
        await Send(await study.RunAsync(StudyPlan.Of(request), Send, stop.Token));
    }

    public override Task<FindChangedMoveResponse> FindChangedMove(FindChangedMoveRequest request, ServerCallContext context) =>
        Threads.Run(() => changedMoves.Find(games.Tournament(request.Tournament).Id));

    private Task<IndexStatus> RefreshAsync(ServerCallContext context) =>
        pipeline.RefreshAsync(context.CancellationToken, untilFast: true);

    /// <summary>Puts a model into the memory's folder, where backups and workers find it, and returns its path.</summary>
    private string Keep(ByteString model)
    {
        string path = memory.Writer.Folder.KeysPath(Convert.ToHexStringLower(SHA256.HashData(model.Span)));
        DurableFile.Write(path, model.WriteTo);
        return path;
    }

    private string AdoptNetwork(ByteString model)
    {
        try
        {
            return OnnxModel.Load(Keep(model), TensorNames.Plain, Device.IsCuda).Hash;
        }
        catch (InputException unfit)
        {
            throw new InputException("That is no network for the agent: give the file that its 'model' setting names.", unfit);
        }
    }

    private KeyNetwork AdoptKeys(ByteString model)
    {
        string path = Keep(model);
        try
        {
            return new KeyNetwork(path) is { BoardSize: ShippedFiles.BoardSize } keys ? keys : throw new InputException("");
        }
        catch (InputException unfit)
        {
            throw new InputException("That is no key model for 9x9: give the keys.onnx that 'arena-train train' wrote.", unfit);
        }
    }
}
