using Grpc.Core;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Rpc;

internal sealed class EngineRpc(EngineRegistry registry, BotRegistry bots, OpenRegistration registration, DataFolder folder)
    : EngineService.EngineServiceBase
{
    public override Task<RegisterEngineResponse> RegisterEngine(RegisterEngineRequest request, ServerCallContext context)
    {
        if (AccessInterceptor.CallerOf(context).Role != Role.Admin)
            AdmitStranger(request, context);
        if (request.Engine?.Kind is null or "")
            throw new InputException($"An engine needs a kind: give one of {string.Join(", ", Words.All<EngineKind>())}.");
        var spec = Read(request.Engine, request.Folder);
        try
        {
            return Task.FromResult(new RegisterEngineResponse { Token = registry.Register(spec, request.Replace) });
        }
        catch (InputException mistake) when (mistake is not RefusalException)
        {
            throw new InputException($"Engine '{spec.Name}': {mistake.Message}", mistake);
        }
    }

    public override Task<ListEnginesResponse> ListEngines(ListEnginesRequest request, ServerCallContext context)
    {
        var (specs, next) = RpcEndpoints.Page(registry.Specs, request.PageSize, request.PageToken);
        var engines = specs.Select(spec => new Engine
        {
            Name = spec.Name,
            Kind = spec.Kind.Word(),
            Settings = EngineFingerprint.Of(spec).Settings,
            Connected = bots.IsConnected(spec.Name),
        });
        return Task.FromResult(new ListEnginesResponse { Engines = { engines }, NextPageToken = next });
    }

    public override Task<RemoveEngineResponse> RemoveEngine(RemoveEngineRequest request, ServerCallContext context)
    {
        registry.Remove(request.Name);
        return Task.FromResult(new RemoveEngineResponse());
    }

    public override async Task<CheckEngineResponse> CheckEngine(CheckEngineRequest request, ServerCallContext context)
    {
        var spec = Read(request.Engine, request.Folder);
        if (spec.Kind == EngineKind.Remote)
        {
            bool isConnected = bots.IsConnected(spec.Name);
            string finding = isConnected ? "connected" : "failed: it is not connected. Start the bot with its token.";
            return new CheckEngineResponse { Ok = isConnected, Findings = { finding } };
        }

        var (ok, findings) = await Threads.Run(() => EngineTrial.Run(spec, folder, context.CancellationToken));
        return new CheckEngineResponse { Ok = ok, Findings = { findings } };
    }

    /// <summary>Open registration gives out a new name and a token, and nothing that runs or names a file here.</summary>
    private void AdmitStranger(RegisterEngineRequest request, ServerCallContext context)
    {
        string name = request.Engine?.Name ?? "";
        if (request.Replace || !new EngineSettings { Name = name, Kind = "remote" }.Equals(request.Engine))
            throw new RefusalException(
                StatusCode.PermissionDenied,
                "Without the admin token, only a new remote bot can be registered: give a name and the kind remote."
            );
        registration.Admit(name, AccessInterceptor.AddressOf(context));
        request.Folder = "";
    }

    private EngineSpec Read(EngineSettings? engine, string baseFolder)
    {
        engine ??= new EngineSettings();
        if (baseFolder.Contains('\0'))
            throw new InputException("The folder holds a zero character: remove it.");
        var section = TomlSection.Of(
            "Engine settings",
            ("name", engine.Name),
            ("kind", engine.Kind.Length > 0 ? engine.Kind : null),
            ("command", engine.Command),
            ("startup", engine.Startup),
            ("directory", engine.HasDirectory ? engine.Directory : null),
            ("visits", engine.HasVisits ? engine.Visits : null),
            ("seconds", engine.HasSeconds ? engine.Seconds : null),
            ("threads", engine.HasThreads ? engine.Threads : null),
            ("level", engine.HasLevel ? engine.Level : null),
            ("model", engine.HasModel ? engine.Model : null),
            ("memory", engine.HasMemory ? engine.Memory : null),
            ("resign", engine.HasResign ? engine.Resign : null),
            ("analysis", engine.HasAnalysis ? engine.Analysis : null),
            ("logs", engine.Logs),
            ("weights", engine.Weights),
            ("version", engine.HasVersion ? engine.Version : null)
        );
        return EngineSection.Read(section, baseFolder.Length > 0 ? baseFolder : folder.Path, registry.Specs);
    }
}
