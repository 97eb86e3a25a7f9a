using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Agent.Reference;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Wrappers;
using RetrievalGoArena.Go;
using RetrievalGoArena.Retrieval.Lookup;

namespace RetrievalGoArena.Agent.Players;

/// <summary>Makes the engines whose search runs inside the arena.</summary>
public static class BuiltInEngines
{
    /// <summary>Part of the fingerprint of each engine that searches over a network. Change it when that search or its defaults change.</summary>
    private const string SearchRevision = "search 6";

    public static string Release => typeof(BuiltInEngines).Assembly.GetName().Version!.ToString(3);

    /// <param name="memory">Asked for only by an engine that has one.</param>
    /// <param name="scratch">A folder for KataGo's configuration.</param>
    public static IEngine Create(EngineSpec spec, Func<MemoryView> memory, string scratch = "") =>
        spec.Kind switch
        {
            EngineKind.Random => new RandomPlayer(),
            EngineKind.Uct => new UctPlayer(spec),
            EngineKind.Reference => ReferencePlayer.Create(spec),
            _ when spec.SearchesHere() => new NetworkPlayer(spec, spec.HasMemory() ? memory() : null, scratch),
            _ => throw new ArgumentException($"{spec.Kind} is not built in.", nameof(spec)),
        };

    /// <summary>The file of the engine's network for a board size, if it has one.</summary>
    public static string? ModelPathOf(EngineSpec spec, int size = ShippedFiles.BoardSize)
    {
        if (spec.Kind is not (EngineKind.Baseline or EngineKind.Retrieval))
            return null;
        return spec.Model is { } model ? Path.Combine(spec.Directory ?? "", model) : ShippedFiles.ModelOf(spec.Kind, size);
    }

    /// <summary>The engine's network laid out for its usual board.</summary>
    public static OnnxModel? ModelOf(EngineSpec spec) => Load(spec, ShippedFiles.BoardSize);

    /// <summary>Whether the engine has a network of its own that plays this board size.</summary>
    public static bool HasModelFor(EngineSpec spec, int size) => Load(spec, size)?.Sizes.Contains(size) == true;

    /// <summary>The engine's network, laid out for a board size. A size that it cannot play is refused.</summary>
    public static OnnxModel? ModelOf(EngineSpec spec, int size)
    {
        if (spec.Has(SearchParameter.LearnedModel) && spec.Model is null && size != ShippedFiles.BoardSize)
            throw new InputException("the shipped learned transitions play 9x9 only: use that size, or leave learned_model out.");
        var model = Load(spec, size);
        if (model is null || model.Sizes.Contains(size))
            return model?.ForSize(size);
        throw new InputException(
            $"its model plays {Describe(model.Sizes)} only, not {size}x{size}: use such a size, a model trained for this one, or the uct engine."
        );
    }

    public static int NeighboursOf(EngineSpec spec, OnnxModel? model) =>
        model is { Neighbours: > 0 } && !spec.Sets(SearchParameter.Neighbours)
            ? model.Neighbours
            : (int)spec[SearchParameter.Neighbours];

    /// <summary>Checks that the engine can play on this board, and says what its rating belongs to.</summary>
    public static EngineFingerprint Inspect(EngineSpec spec, int? size, int frozenMemory)
    {
        if (spec.Kind == EngineKind.Reference)
            return ReferencePlayer.Inspect(spec, size);
        var model = size is null ? ModelOf(spec) : ModelOf(spec, size.Value);
        string network =
            spec.Kind == EngineKind.KatagoRetrieval ? GtpProgram.For(spec, scratch: "").Fingerprint().Hash : model?.Hash ?? "";
        string[] parts = network.Length == 0 ? [Release, network] : [Release, network, SearchRevision];
        if (spec.Memory == MemoryUse.Learning)
            return EngineFingerprint.Of(spec, parts);
        frozenMemory = spec.MemoryVersion ?? frozenMemory;
        var frozen = EngineFingerprint.Of(spec, [.. parts, $"{frozenMemory}"]);
        return frozen with { Settings = $"{frozen.Settings}, memory version {frozenMemory}" };
    }

    private static OnnxModel? Load(EngineSpec spec, int size)
    {
        string[] outputs = spec.Has(SearchParameter.LearnedModel) ? TensorNames.Next : TensorNames.Plain;
        return ModelPathOf(spec, size) is { } path ? OnnxModel.Load(path, outputs, Device.IsCuda) : null;
    }

    private static string Describe(IReadOnlyList<int> sizes)
    {
        string[] names = [.. sizes.Select(size => $"{size}x{size}")];
        bool isRange = sizes.Count > 2 && sizes[^1] - sizes[0] == sizes.Count - 1;
        return isRange ? $"{names[0]} to {names[^1]}" : string.Join(", ", names);
    }
}
