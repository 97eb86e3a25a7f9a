using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using RetrievalGoArena.Server.Access;
using RetrievalGoArena.Server.Cgos;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>The server's ports.</summary>
internal sealed class Listeners
{
    private readonly ServerOptions _options;
    private readonly X509Certificate2Collection? _chain;
    private readonly Dictionary<string, ListenOptions> _byFlag = [];

    public Listeners(ServerOptions options)
    {
        _options = options;
        bool isPublic = !IPAddress.IsLoopback(options.Bind) && !options.Insecure;
        if (isPublic && options.Certificate is null)
            throw new InputException(
                $"Binding to {options.Bind} without TLS would send tokens in the clear: give --certificate, or --insecure if a proxy or a private network protects them."
            );
        if (isPublic && options.CgosPort is not null)
            throw new InputException(
                "The CGOS protocol has no TLS, so its bots' tokens travel in the clear: add --insecure to accept that."
            );
        if (options.Certificate is null)
            return;
        try
        {
            // Windows serves only a key that has been through PKCS #12.
            using var pem = X509Certificate2.CreateFromPemFile(options.Certificate, options.CertificateKey);
            _chain = [];
            _chain.ImportFromPemFile(options.Certificate);
            _chain[0] = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
        }
        catch (Exception error) when (error is CryptographicException or IOException or ArgumentException)
        {
            throw new InputException(
                $"The certificate '{options.Certificate}' cannot be used ({error.Message.TrimEnd('.')}): give PEM files to --certificate and --certificate-key.",
                error
            );
        }
    }

    public string Local => $"http://{_byFlag["local"].IPEndPoint}";

    public string? Web => Url("--web-port");

    public string? Grpc => Url("--grpc-port");

    public IPEndPoint? Cgos => _byFlag.GetValueOrDefault("--cgos-port")?.IPEndPoint;

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxConcurrentConnections = Limits.Connections;
        (kestrel.Limits.Http2.KeepAlivePingDelay, kestrel.Limits.Http2.KeepAlivePingTimeout) = (
            TimeSpan.FromSeconds(10),
            TimeSpan.FromSeconds(10)
        );
        kestrel.Listen(IPAddress.Loopback, 0, listen => (_byFlag["local"] = listen).Protocols = HttpProtocols.Http2);
        if (_options.GrpcPort is { } grpc)
            kestrel.Listen(_options.Bind, grpc, listen =>
                Secure(_byFlag["--grpc-port"] = listen).Protocols = HttpProtocols.Http2
            );
        if (_options.WebPort is { } web)
            kestrel.Listen(_options.Bind, web, listen =>
                Secure(_byFlag["--web-port"] = listen).Protocols = _chain is null
                    ? HttpProtocols.Http1
                    : HttpProtocols.Http1AndHttp2
            );
        if (_options.CgosPort is { } cgos)
            kestrel.Listen(_options.Bind, cgos, listen => (_byFlag["--cgos-port"] = listen).UseConnectionHandler<CgosHandler>());
    }

    /// <summary>Binds as Kestrel would, but a failure names the flag to change.</summary>
    public Socket Bind(EndPoint endpoint)
    {
        try
        {
            var socket = SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            foreach (
                var (name, value) in new[]
                {
                    (SocketOptionName.TcpKeepAliveTime, 10),
                    (SocketOptionName.TcpKeepAliveInterval, 5),
                    (SocketOptionName.TcpKeepAliveRetryCount, 3),
                }
            )
                socket.SetSocketOption(SocketOptionLevel.Tcp, name, value);
            return socket;
        }
        catch (SocketException error)
        {
            string flag = _byFlag.LastOrDefault(listener => endpoint.Equals(listener.Value.EndPoint)).Key ?? "port";
            throw new PortException(
                error.SocketErrorCode switch
                {
                    SocketError.AddressAlreadyInUse =>
                        $"Port {((IPEndPoint)endpoint).Port} is in use: stop the program that has it, or choose another with {flag}.",
                    SocketError.AddressNotAvailable => $"{_options.Bind} is not an address of this machine: correct --bind.",
                    _ => $"Cannot listen on {endpoint} ({error.Message}): choose another {flag}.",
                }
            );
        }
    }

    private string? Url(string flag) =>
        _byFlag.GetValueOrDefault(flag)?.IPEndPoint is { } endpoint
            ? $"{(_chain is null ? "http" : "https")}://{endpoint}"
            : null;

    private ListenOptions Secure(ListenOptions listen) =>
        _chain is null
            ? listen
            : listen.UseHttps(https => (https.ServerCertificate, https.ServerCertificateChain) = (_chain[0], _chain));
}

/// <summary>A port could not be opened. The message names the fix.</summary>
public sealed class PortException(string message) : Exception(message);
