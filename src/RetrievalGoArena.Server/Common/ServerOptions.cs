using System.Net;

namespace RetrievalGoArena.Server.Common;

/// <summary>How a server listens and what it starts. The defaults suit one that lives for a single command.</summary>
public sealed record ServerOptions
{
    public IPAddress Bind { get; init; } = IPAddress.Loopback;

    /// <summary>Null for no pages. Here and below, zero takes any free port.</summary>
    public int? WebPort { get; init; }

    /// <summary>Local commands have a loopback port of their own besides.</summary>
    public int? GrpcPort { get; init; }

    public int? CgosPort { get; init; }

    /// <summary>A PEM certificate, which turns TLS on for the web and gRPC ports.</summary>
    public string? Certificate { get; init; }

    /// <summary>Its PEM key, unless that is in the same file.</summary>
    public string? CertificateKey { get; init; }

    /// <summary>Allows tokens to travel unencrypted beyond loopback.</summary>
    public bool Insecure { get; init; }

    /// <summary>The names that pages may be asked for under, besides localhost and plain addresses.</summary>
    public IReadOnlyList<string> HostNames { get; init; } = [];

    /// <summary>The proxies whose X-Forwarded-For header names the caller.</summary>
    public IReadOnlyList<IPNetwork> Proxies { get; init; } = [];

    /// <summary>Whether it resumes the tournaments that were running and indexes what is pending.</summary>
    public bool ResumesWork { get; init; }

    /// <summary>Whether a bot that connects gets games on a ladder that the server keeps itself.</summary>
    public bool HouseLadder { get; init; }

    /// <summary>Whether it studies while no game is in play.</summary>
    public bool Studies { get; init; }

    public bool OpenRegistration { get; init; }

    /// <summary>A connection string, to share jobs with workers.</summary>
    public string? Postgres { get; init; }

    /// <summary>Sets the worker token, so that a server and its workers can be configured together.</summary>
    public string? WorkerToken { get; init; }

    public LogLevel LogLevel { get; init; } = LogLevel.Warning;

    public bool LogJson { get; init; }

    /// <summary>Takes the log in place of standard error.</summary>
    public ILoggerProvider? LogTo { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>CGOS clients expect this long between a game's set-up and the start of its clocks.</summary>
    public TimeSpan CgosSetUpTime { get; init; } = TimeSpan.FromSeconds(3);
}
