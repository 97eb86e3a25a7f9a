using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Training.Recall;

namespace RetrievalGoArena.Training.Evaluation;

/// <summary>The paper's comparisons that need no training: how many neighbours, from how much of the memory, and whether near ones matter.</summary>
internal sealed class Comparisons
{
    private static readonly int[] Counts = [0, 1, 2, 5, 10, 20];
    private static readonly double[] Shares = [0.01, 0.1, 0.5, 1];

    private readonly Accuracy[] _byCount;
    private readonly Accuracy[] _byShare;
    private readonly Accuracy _random;

    public Comparisons(OnnxModel model, MemoryView memory, Func<Predictor, Accuracy> measure)
    {
        _byCount = Array.ConvertAll(Counts, count => measure(new Predictor(model, memory, count, atRandom: false)));
        _byShare = Array.ConvertAll(Shares, share =>
            share == 1 && Array.IndexOf(Counts, model.Neighbours) is var same and >= 0
                ? _byCount[same]
                : measure(new Predictor(model, memory.Share(share), model.Neighbours, atRandom: false))
        );
        _random = measure(new Predictor(model, memory, model.Neighbours, atRandom: true));
    }

    public Dictionary<string, Accuracy> Parts() =>
        Counts
            .Zip(_byCount, (count, accuracy) => ($"neighbours_{count}", accuracy))
            .Concat(Shares.Zip(_byShare, (share, accuracy) => ($"memory_{100 * share}_percent", accuracy)))
            .Append(("random_neighbours", _random))
            .ToDictionary();

    public string Draw()
    {
        IEnumerable<PlotPanel> Row(string title, Func<Accuracy, double> figure)
        {
            PlotLine[] Line(Accuracy[] all) =>
                [new("nearest neighbours", [.. all.Select(figure).Select(value => (value, value, value))])];
            yield return new PlotPanel(
                title,
                "Neighbours",
                [.. Counts.Select(count => $"{count}")],
                Line(_byCount),
                ("random ones", figure(_random))
            );
            yield return new PlotPanel(
                title,
                "Share of the memory",
                [.. Shares.Select(share => $"{share:0%}")],
                Line(_byShare),
                ("none", figure(_byCount[0]))
            );
        }

        return Plot.Draw(
            [
                .. Row("Top-1, in percent", accuracy => 100 * accuracy.Top1 ?? 0),
                .. Row("Value error (MSE)", accuracy => accuracy.ValueMse ?? 0),
            ],
            columns: 2
        );
    }
}
