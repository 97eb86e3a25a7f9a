using System.Globalization;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Benchmarks;

/// <summary>The calibration's games, as a count of results for each size and pairing, and the ratings that follow from them.</summary>
internal sealed class CalibrationResults(string path)
{
    public const string Anchor = "gnugo";

    /// <summary>Each row's counts are of White's wins, draws and Black's wins.</summary>
    private readonly Dictionary<(int Size, string Black, string White), int[]> _rows = (File.Exists(path) ? File.ReadLines(path) : [])
        .Skip(1)
        .Select(line => line.Split(','))
        .ToDictionary(row => (Number(row[0]), row[1], row[2]), row => row[3..].Select(Number).ToArray());

    public int Games(int size, Func<string, string, bool> isWanted) =>
        _rows.Where(row => row.Key.Size == size && isWanted(row.Key.Black, row.Key.White)).Sum(row => row.Value.Sum());

    public void Add(int size, string black, string white, Stone winner)
    {
        _rows.TryAdd((size, black, white), new int[3]);
        _rows[(size, black, white)][winner.Sign() + 1]++;
        var sorted = _rows.OrderBy(row => (row.Key.Size, SortKey(row.Key.Black), SortKey(row.Key.White)));
        var lines = sorted.Select(row => $"{row.Key.Size},{row.Key.Black},{row.Key.White},{string.Join(',', row.Value)}\n");
        DurableFile.Write(path, "size,black,white,white_wins,draws,black_wins\n" + string.Concat(lines));
    }

    public Dictionary<string, Rating> Fit(int size)
    {
        var rows = _rows.Where(row => row.Key.Size == size).ToList();
        List<string> names = [.. rows.SelectMany(row => new[] { row.Key.Black, row.Key.White }).Distinct()];
        var games = rows.SelectMany(row =>
            row.Value.SelectMany((count, halves) =>
                Enumerable.Repeat(new RatedGame(names.IndexOf(row.Key.Black), names.IndexOf(row.Key.White), halves / 2.0), count)
            )
        );
        return RatingTable.Fit(games, (names.IndexOf(Anchor), References.GnuGoElo)).Ratings.ToDictionary(rating => names[rating.Player]);
    }

    /// <summary>The text of references.csv.</summary>
    public string Table()
    {
        var sizes = _rows.Keys.Select(key => key.Size).Distinct().Order();
        var lines = sizes.SelectMany(size =>
            Fit(size)
                .OrderBy(entry => SortKey(entry.Key))
                .Select(entry => $"{size},{entry.Key},{entry.Value.Elo:F0},{entry.Value.Margin:F0},{entry.Value.Games}\n")
        );
        return "size,engine,elo,margin,games\n" + string.Concat(lines);
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Puts the references first, by level.</summary>
    private static (bool, int, string) SortKey(string name) => (!name.StartsWith("reference", StringComparison.Ordinal), name.Length, name);
}
