using Grpc.Core;
using RetrievalGoArena.Server.Common;

namespace RetrievalGoArena.Server.Engines;

/// <summary>Decides whether someone without the admin token may register a bot of some name, by an RPC or by a form.</summary>
internal sealed class OpenRegistration(EngineRegistry registry, RateLimits limits, ServerOptions options)
{
    public void Admit(string name, string address)
    {
        if (!options.OpenRegistration)
            throw new RefusalException(StatusCode.PermissionDenied, "Registration is closed here: ask the arena's admin for a token.");
        if (registry.IsTaken(name))
            throw new RefusalException(StatusCode.AlreadyExists, $"The name '{name}' has been used here: choose another.");
        if (!limits.MayRegister(address))
            throw new RefusalException(
                StatusCode.ResourceExhausted,
                $"One address may register {Limits.RegistrationsPerHour} bots an hour: try again later."
            );
    }
}
