using Google.Protobuf;
using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Hosting;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Server.Workers;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Rpc;

internal sealed class WorkerRpc(
    WorkerDesk desk,
    TicketDesk tickets,
    MemoryKeeper memory,
    MemoryRefresher refresher,
    Lessons lessons
) : WorkerService.WorkerServiceBase
{
    public override Task<GreetResponse> Greet(GreetRequest request, ServerCallContext context) =>
        request.Release == BuiltInEngines.Release
            ? Task.FromResult(new GreetResponse())
            : throw new RefusalException(
                StatusCode.FailedPrecondition,
                $"The server is release {BuiltInEngines.Release}: install the same on the worker."
            );

    public override Task<ClaimTicketResponse> ClaimTicket(ClaimTicketRequest request, ServerCallContext context) =>
        Task.FromResult(new ClaimTicketResponse { Json = tickets.Claim(request.Ticket) ?? "" });

    public override Task<ReportTicketResponse> ReportTicket(ReportTicketRequest request, ServerCallContext context) =>
        Task.FromResult(new ReportTicketResponse { Accepted = tickets.Report(request.Ticket, request.Json) });

    public override Task<ClaimEmbeddingResponse> ClaimEmbedding(ClaimEmbeddingRequest request, ServerCallContext context) =>
        Threads.Run(() =>
            refresher.Next() is not { } owed
                ? new ClaimEmbeddingResponse()
                : new ClaimEmbeddingResponse
                {
                    Stretch = new QueueStretch
                    {
                        After = owed.After,
                        Learned = owed.Learned,
                        Basis = owed.Basis,
                    },
                    Games = ByteString.CopyFrom(
                        SegmentFile.Write(
                            Segment.OfGames(memory.Writer.Current.KeyModel, ShippedFiles.BoardSize, lessons.Read(owed.Rows))
                        )
                    ),
                }
        );

    public override async Task<ReportEmbeddingResponse> ReportEmbedding(ReportEmbeddingRequest request, ServerCallContext context)
    {
        try
        {
            return new ReportEmbeddingResponse
            {
                Accepted = await Threads.Run(() =>
                    request.Stretch is { } stretch
                    && refresher.Append(
                        request.Segment.ToByteArray(),
                        stretch.After,
                        stretch.Learned,
                        stretch.Basis,
                        context.CancellationToken
                    )
                ),
            };
        }
        catch (InvalidDataException error)
        {
            throw new InputException(error.Message, error);
        }
    }

    public override async Task FetchFile(
        FetchFileRequest request,
        IServerStreamWriter<FetchFileResponse> responseStream,
        ServerCallContext context
    )
    {
        await using var content = desk.OpenFile(request.Hash);
        await responseStream.SendAsync(content, data => new FetchFileResponse { Data = data }, context.CancellationToken);
    }
}
