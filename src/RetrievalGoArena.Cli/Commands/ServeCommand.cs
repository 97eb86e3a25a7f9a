using System.Net;
using Microsoft.Extensions.Logging;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Hosting;

namespace RetrievalGoArena.Cli.Commands;

internal static class ServeCommand
{
    public const int WebPort = 5080;
    public const int GrpcPort = 5081;

    public static Option<int?> Port(string name, string description) =>
        new Option<int?>(name) { Description = description, HelpName = "N" }.Within(0, IPEndPoint.MaxPort);

    public static string? Postgres => Setting("ARENA_POSTGRES");

    public static Command Create()
    {
        var web = Port("--web-port", $"The port for the pages, /metrics and /healthz, or 0 for any free port [default: {WebPort}]");
        var grpc = Port("--grpc-port", $"The port for the gRPC API [default: {GrpcPort}]");
        var cgos = Port("--cgos-port", "Accept bots that speak the CGOS protocol on this port");
        var bind = new Option<string>("--bind")
        {
            Description = "The address to listen on",
            HelpName = "ADDRESS",
            DefaultValueFactory = _ => "127.0.0.1",
        };
        var certificate = new Option<string>("--certificate")
        {
            Description = "A PEM certificate, which turns TLS on",
            HelpName = "FILE",
        };
        var key = new Option<string>("--certificate-key")
        {
            Description = "The certificate's private key, as a PEM file",
            HelpName = "FILE",
        };
        var insecure = new Option<bool>("--insecure") { Description = "Allow listening beyond loopback without TLS" };
        var hosts = new Option<string[]>("--host")
        {
            Description = "A host name that the pages answer to. You may repeat this option",
            HelpName = "NAME",
        };
        var proxies = new Option<string[]>("--proxy")
        {
            Description = "Trust the X-Forwarded-For header from this address or network. You may repeat this option",
            HelpName = "ADDRESS",
        };
        var open = new Option<bool>("--open-registration") { Description = "Let anyone register a remote bot" };
        var noLadder = new Option<bool>("--no-ladder") { Description = "Start no ladder when a bot connects" };
        var study = new Option<bool>("--study") { Description = "Grow the memory by study while no game is in play" };
        var json = new Option<bool>("--log-json") { Description = "Write each log message as a JSON object on one line" };
        var command = new Command("serve", "Run the server. With ARENA_POSTGRES set, it shares its jobs with workers.")
        {
            web,
            grpc,
            cgos,
            bind,
            certificate,
            key,
            insecure,
            hosts,
            proxies,
            open,
            noLadder,
            study,
            json,
        };
        command.SetAction(
            async (parsed, stop) =>
            {
                var options = new ServerOptions
                {
                    Bind = ParseAddress(parsed.GetRequiredValue(bind)),
                    WebPort = parsed.GetValue(web) ?? WebPort,
                    GrpcPort = parsed.GetValue(grpc) ?? GrpcPort,
                    CgosPort = parsed.GetValue(cgos),
                    Certificate = parsed.GetValue(certificate),
                    CertificateKey = parsed.GetValue(key),
                    Insecure = parsed.GetValue(insecure),
                    HostNames = parsed.GetValue(hosts) ?? [],
                    Proxies = Array.ConvertAll(parsed.GetValue(proxies) ?? [], ParseProxy),
                    OpenRegistration = parsed.GetValue(open),
                    HouseLadder = !parsed.GetValue(noLadder),
                    ResumesWork = true,
                    Studies = parsed.GetValue(study),
                    Postgres = Postgres,
                    WorkerToken = Setting("ARENA_WORKER_TOKEN"),
                    LogLevel = LogLevel.Information,
                    LogJson = parsed.GetValue(json),
                };
                return await ServeAsync(Connection.FolderOf(parsed), options, stop);
            }
        );
        return command;
    }

    public static Task UntilStoppedAsync(CancellationToken stop) =>
        Task.Delay(Timeout.Infinite, stop).ContinueWith(_ => { }, TaskScheduler.Default);

    private static IPAddress ParseAddress(string address)
    {
        if (address == "localhost")
            return IPAddress.Loopback;
        return IPAddress.TryParse(address, out var parsed)
            ? parsed
            : throw new InputException($"--bind {address} is not an IP address: give one such as 0.0.0.0.");
    }

    private static IPNetwork ParseProxy(string text)
    {
        text = text.Trim();
        if (IPNetwork.TryParse(text, out var network))
            return network;

        // The parser would also take a bare number, such as a port, for an address.
        if (!IPAddress.TryParse(text, out var address) || !(text.Contains(':') || text == $"{address}"))
            throw new InputException($"--proxy {text} is not an IP address or a network: give one such as 127.0.0.1 or fd00::/8.");
        return new IPNetwork(address, 8 * address.GetAddressBytes().Length);
    }

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    private static async Task<int> ServeAsync(Storage.Folder.DataFolder folder, ServerOptions options, CancellationToken stop)
    {
        // A short command may have the folder for a moment.
        for (int tries = 0; tries < 30; tries++)
        {
            await using var server = await ArenaServer.TryStartAsync(folder, options);
            if (server is null)
            {
                await Task.Delay(100, stop);
                continue;
            }

            Console.WriteLine($"Pages: {server.WebAddress}");
            Console.WriteLine($"gRPC: {server.GrpcAddress}");
            if (server.CgosAddress is { } cgos)
                Console.WriteLine($"CGOS: {cgos}");
            Console.WriteLine($"Admin token: in {folder.In("admin.token")}");
            await UntilStoppedAsync(stop);
            return CommandRunner.Done;
        }

        Console.Error.WriteLine($"Another arena is using '{folder.Path}': stop it, or give another --data.");
        return CommandRunner.Failed;
    }
}
