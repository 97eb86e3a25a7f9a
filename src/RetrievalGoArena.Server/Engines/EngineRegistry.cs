using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Storage.Folder;
using RetrievalGoArena.Storage.Records;

namespace RetrievalGoArena.Server.Engines;

/// <summary>The registered engines.</summary>
internal sealed class EngineRegistry(ArenaStore store, DataFolder folder, BotRegistry bots)
{
    private readonly Lock _changing = new();

    public IReadOnlyList<EngineSpec> Specs => [.. store.Engines.Select(engine => engine.Spec)];

    /// <summary>Returns a remote bot's token, or else nothing.</summary>
    public string Register(EngineSpec spec, bool replace)
    {
        if (spec.Kind != EngineKind.Remote)
            Inspect(spec, size: null, frozenMemory: 0);
        string token = spec.Kind == EngineKind.Remote ? Tokens.NewBotToken() : "";
        lock (_changing)
        {
            var known = Find(spec.Name);
            if (known is not null && !replace)
                throw new RefusalException(
                    StatusCode.AlreadyExists,
                    $"An engine called '{spec.Name}' is registered: choose another name, or replace it."
                );
            if (known is null && store.Engines.Count() >= Limits.Bots)
                throw new RefusalException(
                    StatusCode.ResourceExhausted,
                    $"{Limits.Bots} engines are registered: remove some first."
                );
            store.Engines.Save(
                new RegisteredEngine(known?.Id ?? store.Engines.NewId(), spec, token.Length > 0 ? Tokens.Hash(token) : null)
            );
        }

        bots.Revoke(spec.Name);
        return token;
    }

    /// <summary>Whether a name has been used by any engine, so that a stranger may not take it.</summary>
    public bool IsTaken(string name) =>
        store
            .Players.Select(player => player.Name)
            .Concat(Specs.Select(spec => spec.Name))
            .Concat(Words.All<EngineKind>())
            .Concat(References.Names)
            .Concat(store.Tournaments.SelectMany(tournament => tournament.Config?.Engines ?? []).Select(spec => spec.Name))
            .Contains(name, StringComparer.OrdinalIgnoreCase);

    public void Remove(string name)
    {
        lock (_changing)
        {
            if (Find(name) is not { } known)
                throw new RefusalException(
                    StatusCode.NotFound,
                    $"No engine called '{name}' is registered: {Words.Suggest(name, Specs.Select(spec => spec.Name))}"
                );
            store.Engines.Delete(known.Id);
        }

        bots.Revoke(name);
    }

    /// <summary>
    /// Checks that an engine can play, and says what its rating would belong to. That is known of a remote bot only once it
    /// connects.
    /// </summary>
    public EngineFingerprint? Inspect(EngineSpec spec, int? size, int frozenMemory)
    {
        if (spec.SearchesHere())
            return BuiltInEngines.Inspect(spec, size, frozenMemory);
        if (spec.Kind != EngineKind.Remote)
            return GtpProgram.For(spec, folder.Scratch).Fingerprint();
        if (Find(spec.Name)?.TokenHash is null)
            throw new InputException(
                $"no remote bot of this name has a token: get it one with 'arena engines add {spec.Name} --kind remote'."
            );
        return null;
    }

    private RegisteredEngine? Find(string name) => store.Engines.FirstOrDefault(engine => engine.Spec.Name == name);
}
