using Grpc.Core;
using RetrievalGoArena.Client;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Tests;

/// <summary>A bot's stream without the client library, so that a test can break the rules.</summary>
internal sealed class RawBot : IDisposable
{
    private static readonly Marshaller<byte[]> Bytes = Marshallers.Create<byte[]>(message => message, message => message);

    private readonly ArenaClient _client;
    private readonly AsyncDuplexStreamingCall<byte[], byte[]> _call;

    private RawBot(ArenaClient client)
    {
        _client = client;
        var play = new Method<byte[], byte[]>(MethodType.DuplexStreaming, BotService.Descriptor.FullName, "Play", Bytes, Bytes);
        _call = client.Invoker.AsyncDuplexStreamingCall(play, null, new CallOptions(deadline: DateTime.UtcNow.AddMinutes(2)));
    }

    public static async Task<RawBot> ConnectAsync(TestArena arena, string token, Hello? hello = null)
    {
        var bot = arena.Keep(new RawBot(new ArenaClient(arena.Server.GrpcAddress, token)));

        // A refusal can cancel this write, and then only the response has the true status.
        await bot.SendAsync(new PlayRequest { Hello = hello ?? new Hello() }).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await bot.NextAsync(message => message.Welcome);
        return bot;
    }

    public Task SendAsync(PlayRequest message) => SendAsync(Google.Protobuf.MessageExtensions.ToByteArray(message));

    public Task SendAsync(byte[] message) => _call.RequestStream.WriteAsync(message);

    public Task AnswerAsync(string request, string move) =>
        SendAsync(
            new PlayRequest
            {
                Answer = new Answer { RequestId = request, Move = move },
            }
        );

    /// <summary>Skips to the next message of one kind.</summary>
    public async Task<T> NextAsync<T>(Func<PlayResponse, T?> pick)
        where T : class
    {
        while (await _call.ResponseStream.MoveNext())
            if (pick(PlayResponse.Parser.ParseFrom(_call.ResponseStream.Current)) is { } found)
                return found;
        throw new InvalidOperationException("The stream ended.");
    }

    public Task<MoveRequest> RequestAsync() => NextAsync(message => message.MoveRequest);

    public Task<string> NoticeAsync() => NextAsync(message => message.HasNotice ? message.Notice : null);

    /// <summary>Drops the connection without a goodbye.</summary>
    public void Dispose() => _client.Dispose();
}
