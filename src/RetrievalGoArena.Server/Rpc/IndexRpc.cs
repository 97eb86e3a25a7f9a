using Grpc.Core;
using RetrievalGoArena.Agent.Recall;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Rpc;

internal sealed class IndexRpc(MemoryKeeper memory) : IndexService.IndexServiceBase
{
    private const int MostNeighbours = 100;

    public override async Task<RefreshIndexResponse> RefreshIndex(RefreshIndexRequest request, ServerCallContext context) =>
        new() { Status = await memory.RefreshAsync(context.CancellationToken) };

    public override Task<GetIndexStatusResponse> GetIndexStatus(GetIndexStatusRequest request, ServerCallContext context) =>
        Task.FromResult(new GetIndexStatusResponse { Status = memory.Status });

    public override Task<FindNeighboursResponse> FindNeighbours(FindNeighboursRequest request, ServerCallContext context)
    {
        if (request.Count is < 0 or > MostNeighbours)
            throw new InputException($"The count is {request.Count}: use 1 to {MostNeighbours}.");
        var view = memory.OpenCurrent();
        var board = Go.Games.TypedMoves.Read(request.Moves, view.BoardSize).FinalBoard();
        var neighbours = view.Nearest(board, request.Count == 0 ? MemoryPrior.Neighbours : request.Count)
            .Select(found =>
            {
                var neighbour = new Neighbour
                {
                    GameId = found.Game.Id,
                    MoveIndex = found.MoveIndex,
                    Distance = Math.Round(found.Distance, 4),
                    Exact = found.IsExact,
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
}
