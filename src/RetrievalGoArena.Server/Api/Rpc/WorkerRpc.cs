using Google.Protobuf;
using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Jobs;
using RetrievalGoArena.Server.Memory;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Rpc;

internal sealed class WorkerRpc(
    WorkerDispatcher dispatcher,
    JobBroker broker,
    MemoryService memory,
    LearningPipeline pipeline,
    MemoryJobs jobs,
    MemoryGameReader gameReader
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
        Task.FromResult(new ClaimTicketResponse { Json = broker.Claim(request.Ticket) ?? "" });

    public override Task<ReportTicketResponse> ReportTicket(ReportTicketRequest request, ServerCallContext context) =>
        Task.FromResult(new ReportTicketResponse { Accepted = broker.Report(request.Ticket, request.Json) });

    public override Task<ReportProgressResponse> ReportProgress(ReportProgressRequest request, ServerCallContext context)
    {
        broker.ReportProgress(request.Ticket, request.Json);
        return Task.FromResult(new ReportProgressResponse());
    }

    public override Task<ClaimEmbeddingResponse> ClaimEmbedding(ClaimEmbeddingRequest request, ServerCallContext context) =>
        Threads.Run(() =>
        {
            if (jobs.NextRange(MemoryJobs.MovesForWorker) is not { } range)
                return new ClaimEmbeddingResponse();
            var games = range.Parts.Select(part => Segment.OfGames("", part.Size, gameReader.Read(part.Rows)));
            return new ClaimEmbeddingResponse
            {
                Stretch = new QueueStretch { After = range.After, Learned = range.Learned },
                Memory = StoredJson.Write(memory.Writer.Current),
                Games = ByteString.CopyFrom(SegmentFile.Write(games)),
            };
        });

    public override async Task<ReportEmbeddingResponse> ReportEmbedding(ReportEmbeddingRequest request, ServerCallContext context)
    {
        if (request.Stretch is not { } range)
            return new ReportEmbeddingResponse();
        try
        {
            byte[] segments = request.Segment.ToByteArray();
            bool accepted = await Threads.Run(() =>
                pipeline.Publish(SegmentFile.ReadAll(segments), range.After, range.Learned, context.CancellationToken)
            );
            return new ReportEmbeddingResponse { Accepted = accepted };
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
        await using var content = dispatcher.OpenFile(request.Hash);
        await responseStream.SendAsync(content, data => new FetchFileResponse { Data = data }, context.CancellationToken);
    }
}
