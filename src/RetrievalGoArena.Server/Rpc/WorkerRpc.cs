using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Workers;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Rpc;

internal sealed class WorkerRpc(WorkerDesk desk, MemoryKeeper memory, ArenaStore store) : WorkerService.WorkerServiceBase
{
    /// <summary>Keeps a worker's segment well inside the limit on a message.</summary>
    private const int MostMovesInClaim = 100_000;

    public override Task<GreetResponse> Greet(GreetRequest request, ServerCallContext context) =>
        request.Release == BuiltInEngines.Release
            ? Task.FromResult(new GreetResponse())
            : throw new RefusalException(
                StatusCode.FailedPrecondition,
                $"The server is release {BuiltInEngines.Release}: install the same on the worker."
            );

    public override Task<ClaimGameResponse> ClaimGame(ClaimGameRequest request, ServerCallContext context) =>
        Task.FromResult(new ClaimGameResponse { Json = desk.Claim(request.Ticket) is { } game ? StoredJson.Write(game) : "" });

    public override Task<ReportGameResponse> ReportGame(ReportGameRequest request, ServerCallContext context) =>
        Task.FromResult(
            new ReportGameResponse
            {
                Accepted = desk.IsOpen(request.Ticket) && desk.Report(request.Ticket, StoredJson.Read<GameReport>(request.Json)),
            }
        );

    public override Task<ClaimEmbeddingResponse> ClaimEmbedding(ClaimEmbeddingRequest request, ServerCallContext context)
    {
        var (version, moves) = (memory.Writer.Current, 0);
        var games = store
            .Games.Queued(version.Learned(), count: 1000)
            .TakeWhile(game => (moves += game.Row.Moves) <= MostMovesInClaim);
        return Task.FromResult(
            new ClaimEmbeddingResponse
            {
                After = version.Learned(),
                KeyModel = version.KeyModel,
                Games = { games.Select(game => new OwedGame { Id = game.Row.Id, Sgf = game.Sgf }) },
            }
        );
    }

    public override async Task<ReportEmbeddingResponse> ReportEmbedding(ReportEmbeddingRequest request, ServerCallContext context)
    {
        try
        {
            return new ReportEmbeddingResponse
            {
                Accepted = await Threads.Run(() =>
                    memory.Append(request.Segment.ToByteArray(), request.After, context.CancellationToken)
                ),
            };
        }
        catch (InvalidDataException error)
        {
            throw new InputException(error.Message, error);
        }
    }

    public override Task FetchFile(
        FetchFileRequest request,
        IServerStreamWriter<FetchFileResponse> responseStream,
        ServerCallContext context
    ) =>
        responseStream.SendAsync(
            new MemoryStream(desk.ReadFile(request.Hash)),
            data => new FetchFileResponse { Data = data },
            context.CancellationToken
        );
}
