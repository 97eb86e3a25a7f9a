using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Agent.Shipped;

/// <summary>What a new memory begins with, and the networks that its shapes are learned against.</summary>
public static class ShippedMemory
{
    /// <summary>The shipped networks play this size and every larger one.</summary>
    public const int SmallestSize = 7;

    private static readonly RecentlyUsed<IPolicyModel> Policies = new(kept: 16);

    /// <summary>The starter games and the shipped study, as one segment.</summary>
    public static Segment FirstSegment() =>
        SegmentBuilder.Merge([SegmentFile.Read(ShippedFiles.StarterSegment()), SegmentFile.Read(ShippedFiles.StudySegment())]);

    /// <summary>The same under any key model, with the study's shapes learned anew.</summary>
    public static Segment FirstSegment(IKeyModel keys, Func<IPolicyModel?> network, CancellationToken cancel)
    {
        var shipped = SegmentFile.Read(ShippedFiles.StarterSegment());
        var starter = SegmentBuilder.Embed(shipped.Games, keys, [shipped], cancel);
        var lines = SegmentFile.Read(ShippedFiles.StudySegment());
        bool isCurrent = lines.Shapes.All(table => table.Network == network()?.Id);
        var study = isCurrent ? lines : SegmentLearner.Learn(lines.Games, new MemoryView(0, [], keys), network, cancel: cancel);
        return SegmentBuilder.Merge([starter, study]);
    }

    /// <summary>The network that shapes are learned against on a board size, or null if none plays it.</summary>
    /// <param name="own">The file of a model that takes the shipped ones' place on the sizes that it plays.</param>
    public static IPolicyModel? PolicyFor(int size, string? own = null)
    {
        var model = own is null ? null : OnnxModel.Load(own, TensorNames.Plain, Device.IsCuda);
        if (model?.Sizes.Contains(size) != true)
        {
            if (size < SmallestSize)
                return null;
            model = OnnxModel.Load(ShippedFiles.ModelOf(EngineKind.Retrieval, size), TensorNames.Plain, Device.IsCuda);
        }

        return Policies.GetOrAdd($"{model.Hash} {size}", () => new PolicyNetwork(model.ForSize(size), NetworkId(model.Hash)));
    }

    /// <summary>What shapes call a network, given its file's hash. The float and int8 forms of a shipped one count as one network.</summary>
    public static string NetworkId(string hash)
    {
        string[] shipped = [ShippedFiles.ModelOf(EngineKind.Retrieval), ShippedFiles.ModelOf(EngineKind.Retrieval, SmallestSize)];
        if (Array.Find(shipped, path => EngineFingerprint.OfFile(path) == hash) is not { } file)
            return hash;
        return Device.IsCuda ? EngineFingerprint.OfFile(Path.ChangeExtension(file, "int8.onnx")) : hash;
    }
}
