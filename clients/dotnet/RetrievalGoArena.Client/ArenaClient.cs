using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Client;

/// <summary>A connection to an arena, with a client for each of its services.</summary>
public sealed class ArenaClient : IDisposable
{
    private const int LargestMessage = 64 << 20;

    private readonly GrpcChannel _channel;

    /// <param name="server">The gRPC address. Left out, it is ARENA_SERVER, or else http://127.0.0.1:5081.</param>
    /// <param name="token">Left out, it is ARENA_TOKEN, or the content of the file that ARENA_TOKEN_FILE names. Reading needs none.</param>
    /// <param name="authority">A PEM file with the certificate to trust instead of the system's. Left out, it is ARENA_CA_FILE.</param>
    public ArenaClient(string? server = null, string? token = null, string? authority = null)
    {
        server ??= Setting("ARENA_SERVER") ?? "http://127.0.0.1:5081";
        token = (
            token ?? Setting("ARENA_TOKEN") ?? (Setting("ARENA_TOKEN_FILE") is { } file ? File.ReadAllText(file) : "")
        ).Trim();
        if (
            !Uri.TryCreate(
                server.Contains("://", StringComparison.Ordinal) ? server : $"http://{server}",
                UriKind.Absolute,
                out var address
            ) || address.Scheme is not ("http" or "https")
        )
            throw new FormatException($"'{server}' is not a server's address: write it like http://127.0.0.1:5081.");
        if (token.Any(character => character is <= ' ' or > '~'))
            throw new FormatException("The token has spaces or odd characters in it: copy it again.");

        var handler = new SocketsHttpHandler
        {
            KeepAlivePingDelay = TimeSpan.FromSeconds(10),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(10),
            EnableMultipleHttp2Connections = true,
            UseProxy = !address.IsLoopback,
        };
        if ((authority ?? Setting("ARENA_CA_FILE")) is { } pem)
        {
            handler.SslOptions.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            handler.SslOptions.CertificateChainPolicy.CustomTrustStore.ImportFromPemFile(pem);
        }

        _channel = GrpcChannel.ForAddress(
            address,
            new()
            {
                HttpHandler = handler,
                DisposeHttpClient = true,
                MaxReceiveMessageSize = LargestMessage,
                MaxReconnectBackoff = TimeSpan.FromSeconds(3),
            }
        );
        Invoker =
            token.Length == 0
                ? _channel.CreateCallInvoker()
                : _channel.Intercept(headers => [.. headers, new Metadata.Entry("authorization", $"Bearer {token}")]);
    }

    /// <summary>Sends the token with each call, for any other generated client.</summary>
    public CallInvoker Invoker { get; }

    public EngineService.EngineServiceClient Engines => new(Invoker);

    public TournamentService.TournamentServiceClient Tournaments => new(Invoker);

    public GameService.GameServiceClient Games => new(Invoker);

    public RatingService.RatingServiceClient Ratings => new(Invoker);

    public IndexService.IndexServiceClient Index => new(Invoker);

    public ExclusionService.ExclusionServiceClient Exclusions => new(Invoker);

    public MaintenanceService.MaintenanceServiceClient Maintenance => new(Invoker);

    /// <summary>Plays whatever games the arena offers until cancelled, and reconnects by itself.</summary>
    /// <param name="choose">From a position to a point, "pass" or "resign". With several games at once it is called from several threads.</param>
    public Task PlayAsync(Func<MoveRequest, string> choose, BotOptions? options = null, CancellationToken cancel = default) =>
        PlayAsync((request, stop) => Task.Run(() => new Answer { Move = choose(request) }, stop), options, cancel);

    /// <summary>Plays with answers that may carry analysis. The token given to the function is cancelled when its game ends.</summary>
    public Task PlayAsync(
        Func<MoveRequest, CancellationToken, Task<Answer>> choose,
        BotOptions? options = null,
        CancellationToken cancel = default
    ) => new BotSession(new BotService.BotServiceClient(Invoker), choose, options ?? new BotOptions()).RunAsync(cancel);

    public void Dispose() => _channel.Dispose();

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
