using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Agent.Players;

/// <summary>Makes the engines that run inside the arena.</summary>
public static class BuiltInEngines
{
    public static string Release => typeof(BuiltInEngines).Assembly.GetName().Version!.ToString(3);

    /// <param name="memory">Asked for by the retrieval agent alone.</param>
    public static IEngine Create(EngineSpec spec, Func<MemoryView> memory) =>
        spec.Kind switch
        {
            EngineKind.Random => new RandomPlayer(),
            EngineKind.Uct => new UctPlayer(spec),
            EngineKind.Baseline => new NetworkPlayer(spec, ModelOf(spec)!, null),
            EngineKind.Retrieval => new NetworkPlayer(spec, ModelOf(spec)!, memory()),
            _ => throw new ArgumentException($"{spec.Kind} is not built in.", nameof(spec)),
        };

    /// <summary>The engine's network, if it has one.</summary>
    public static OnnxModel? ModelOf(EngineSpec spec) =>
        spec.Kind is EngineKind.Baseline or EngineKind.Retrieval
            ? OnnxModel.Load(
                spec.Model is { } model ? Path.Combine(spec.Directory ?? "", model) : ShippedFiles.Model,
                OnnxModel.Policy,
                Device.IsCuda
            )
            : null;

    /// <summary>Checks that the engine can play on this board, and says what its rating belongs to.</summary>
    public static EngineFingerprint Inspect(EngineSpec spec, int? size, int frozenMemory)
    {
        var model = ModelOf(spec);
        if (model is not null && size is not null)
            RequireFit(spec, model, size.Value);
        if (spec.Memory == MemoryUse.Learning)
            return EngineFingerprint.Of(spec, Release, model?.Hash ?? "");
        var frozen = EngineFingerprint.Of(spec, Release, model?.Hash ?? "", $"{frozenMemory}");
        return frozen with { Settings = $"{frozen.Settings}, memory version {frozenMemory}" };
    }

    internal static void RequireFit(EngineSpec spec, OnnxModel model, int size)
    {
        if (model.BoardSize != size)
            throw new InputException(
                $"its model plays {model.BoardSize}x{model.BoardSize} only, not {size}x{size}: use that size, a model trained for this one, or the uct engine."
            );
        if (spec.Kind == EngineKind.Retrieval && size != ShippedFiles.BoardSize)
            throw new InputException(
                $"the memory holds {ShippedFiles.BoardSize}x{ShippedFiles.BoardSize} games only: use the baseline engine with this model."
            );
    }
}
