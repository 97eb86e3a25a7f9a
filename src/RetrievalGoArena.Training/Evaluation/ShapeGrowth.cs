using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Retrieval.Shapes;
using RetrievalGoArena.Retrieval.Versions;

namespace RetrievalGoArena.Training.Evaluation;

/// <summary>What shapes add to top-1, in points, with a 95% interval that counts games rather than moves.</summary>
/// <param name="Games">In that version of the memory, on this board size.</param>
internal sealed record ShapeGain(int Version, int Games, double Gain, double Low, double High);

/// <summary>Measures the shapes of every kept version of a memory, on the positions that the newest has no exact match for.</summary>
internal static class ShapeGrowth
{
    public static List<ShapeGain> Measure(string dataFolder, IPolicyModel network, IReadOnlyList<GameRecord> games, int threads)
    {
        var folder = new MemoryFolder(dataFolder);
        var cache = new SegmentCache(folder);
        int size = games[0].Size;
        int GamesIn(MemoryVersion version) => version.LearnedBySize()[size].Sum(entry => entry.Games);
        var versions = folder.Numbers().Select(folder.ReadVersion).Reverse().DistinctBy(GamesIn).OrderBy(GamesIn).ToList();
        if (versions.Count == 0)
            throw new InputException($"'{dataFolder}' has no memory yet: import games with --index, and refresh it.");
        var views = versions.ConvertAll(version => cache.Open(version, ShippedFiles.KeysOf(folder, version.KeyModel)).OfSize(size));
        var shapes = views.ConvertAll(view => view.ShapesFor(network.Id));

        (int Positions, int[] Gains) Count(GameRecord game)
        {
            var reader = new ShapeReader(size);
            int positions = 0;
            int[] gains = new int[shapes.Count];
            foreach (var (board, _, move) in game.Positions().Where(at => views[^1].Match(at.Board) is null))
            {
                int Right(float[] prior) => Array.IndexOf(prior, prior.Max()) == board.Grid.Slot(move.Point) ? 1 : 0;
                float[] plain = network.Prior(board, (float)game.TotalKomi);
                positions++;
                foreach (var (index, known) in shapes.Index())
                {
                    float[] corrected = [.. plain];
                    known.Correct(reader, board, corrected);
                    gains[index] += Right(corrected) - Right(plain);
                }
            }

            return (positions, gains);
        }

        var counts = games.AsParallel().WithDegreeOfParallelism(threads).Select(Count).ToList();
        double all = Math.Max(1, counts.Sum(game => game.Positions));
        ShapeGain GainOf(MemoryVersion version, int index)
        {
            double gain = counts.Sum(game => game.Gains[index]) / all;
            double margin = 1.96 * Math.Sqrt(counts.Sum(game => Math.Pow(game.Gains[index] - (gain * game.Positions), 2))) / all;
            return new ShapeGain(version.Number, GamesIn(version), 100 * gain, 100 * (gain - margin), 100 * (gain + margin));
        }

        return [.. versions.Select(GainOf)];
    }

    public static string Draw(List<ShapeGain> gains) =>
        Plot.Draw([
            new PlotPanel(
                "Points of top-1 gained in positions without an exact match",
                "Games in the memory",
                gains.ConvertAll(gain => $"{gain.Games:N0}"),
                [new PlotLine("with shapes", gains.ConvertAll(gain => (gain.Low, gain.Gain, gain.High)))],
                ("the network alone", 0)
            ),
        ]);
}
