using System.Collections.Concurrent;
using Microsoft.ML.OnnxRuntime;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Agent.Network;

/// <summary>A model file, loaded once for the whole process and safe to run from any thread.</summary>
public sealed class OnnxModel
{
    public const string FormatKey = "arena.format";
    public const int Format = 1;
    public const string Input = "features";

    /// <summary>Logits for each point and then the pass.</summary>
    public const string Policy = "policy";

    /// <summary>The expected result for the player to move, before its tanh.</summary>
    public const string Value = "value";

    /// <summary>Each point's expected owner, before its tanh.</summary>
    public const string Ownership = "ownership";
    public const string Key = "key";

    private static readonly ConcurrentDictionary<string, OnnxModel> Loaded = new();

    private OnnxModel(string path, string hash, bool cuda)
    {
        Hash = hash;
        try
        {
            using var options = Device.Options(cuda);
            Session = new InferenceSession(File.ReadAllBytes(path), options);
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException(
                $"the model '{path}' is damaged or is not ONNX: copy it again, or export it again with arena-train.",
                error
            );
        }

        if (
            !Session.ModelMetadata.CustomMetadataMap.TryGetValue(FormatKey, out string? written)
            || !int.TryParse(written, out int format)
            || Session.InputMetadata.GetValueOrDefault(Input)?.Dimensions is not [_, Features.Planes, var size, _]
        )
            throw new InputException($"the model '{path}' was not made for this arena: use one from arena-train.");
        if (format > Format)
            throw new InputException($"the model '{path}' comes from a newer release: update the arena.");
        BoardSize = size;
    }

    public string Hash { get; }

    public int BoardSize { get; }

    internal InferenceSession Session { get; }

    /// <param name="output">An output that the model must have.</param>
    public static OnnxModel Load(string path, string output, bool cuda = false)
    {
        if (!File.Exists(path))
            throw new InputException($"the model '{path}' does not exist: correct its path.");
        var model = Loaded.GetOrAdd(EngineFingerprint.OfFile(path), hash => new OnnxModel(path, hash, cuda));
        return model.Session.OutputMetadata.ContainsKey(output)
            ? model
            : throw new InputException($"the model '{path}' has no {output} output: use one that does.");
    }
}
