using Onnx;
using RetrievalGoArena.Training.Network;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Export;

/// <summary>Reads weights back from a float model, so that training can go on from a shipped one without its checkpoint.</summary>
internal static class ModelImporter
{
    public static void Read(string path, Weights weights)
    {
        var stored = Initializers(path);
        using var pause = new Native.FinalizerPause();
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        InputException Misfit() =>
            new($"'{path}' is not a float model with this run's --blocks and --channels: give model.onnx, and its sizes.");
        if (
            stored.Keys.Any(name =>
                name.EndsWith(".kernel", StringComparison.Ordinal) && weights.Layers.All(layer => name != $"{layer.Name}.kernel")
            )
        )
            throw Misfit();

        // A model may lack the tower and the transitions, which then start afresh.
        bool IsNew(Layer layer) =>
            !stored.ContainsKey($"{layer.Name}.kernel")
            && (
                layer.Name.StartsWith(Architecture.TowerPrefix, StringComparison.Ordinal)
                || layer.Name.StartsWith(Architecture.TransitionPrefix, StringComparison.Ordinal)
            );
        foreach (var layer in weights.Layers.Where(layer => !IsNew(layer)))
        {
            foreach (
                var (name, target) in new[]
                {
                    ("kernel", weights[layer].Kernel.permute(0, 3, 1, 2)),
                    ("bias", weights[layer].Bias),
                }
            )
            {
                var values = empty(target.shape);
                var bytes = stored.GetValueOrDefault($"{layer.Name}.{name}")?.RawData;
                if (bytes?.Length != values.bytes.Length)
                    throw Misfit();
                bytes.Span.CopyTo(values.bytes);
                target.copy_(values);
            }
        }
    }

    private static Dictionary<string, TensorProto> Initializers(string path)
    {
        if (!File.Exists(path))
            throw new InputException($"There is no file '{path}': check --from.");
        try
        {
            return ModelProto
                .Parser.ParseFrom(File.ReadAllBytes(path))
                .Graph?.Initializer.DistinctBy(tensor => tensor.Name)
                .ToDictionary(tensor => tensor.Name)
                ?? [];
        }
        catch (Google.Protobuf.InvalidProtocolBufferException error)
        {
            throw new InputException($"'{path}' is damaged or is not ONNX: copy it again.", error);
        }
    }
}
