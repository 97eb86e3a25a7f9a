using System.Numerics;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;

namespace RetrievalGoArena.Training.Data;

/// <summary>The positions to learn from, in an order that depends on the seed alone, so a resumed run sees what an unbroken one would.</summary>
internal sealed class TrainingSet
{
    /// <summary>Most of an uneven game is already decided, so only one position in this many is kept.</summary>
    private const int UnevenThinning = 3;

    private readonly List<TrainingGame> _games = [];
    private readonly List<(int Game, int Move)> _positions = [];

    public TrainingSet(IEnumerable<GameRecord> records, double leastRating)
    {
        LeastRating = leastRating;
        foreach (var record in records)
        {
            var game = new TrainingGame(record);
            int before = _positions.Count;
            for (int index = 0; index < record.Moves.Count; index++)
            {
                bool kept = game.IsEven || Zobrist.Mix(((ulong)_games.Count << 16) + (ulong)index) % UnevenThinning == 0;
                if (kept && game.IsTarget(index, leastRating))
                    _positions.Add((_games.Count, index));
            }

            if (_positions.Count > before)
                _games.Add(game);
        }

        if (_positions.Count == 0)
            throw new InputException("The files hold no move to learn from: check --size and --min-rating.");
    }

    public double LeastRating { get; }

    public int Games => _games.Count;

    public int Positions => _positions.Count;

    /// <summary>The readable games of one board size. The others are reported and left out.</summary>
    public static IEnumerable<GameRecord> Read(IEnumerable<string> paths, int size, TextWriter log)
    {
        int otherSizes = 0;
        foreach (var entry in paths.SelectMany(path => SgfFiles.Read(path)))
        {
            if (entry.Game is null)
                log.WriteLine(PlainText.Line($"Left out {entry.Message}"));
            else if (entry.Game.Size != size)
                otherSizes++;
            else
                yield return entry.Game;
        }

        if (otherSizes > 0)
            log.WriteLine($"Left out {otherSizes} games that are not {size}x{size}.");
    }

    /// <summary>The n-th sample. Each pass over the data visits every position once, with its own stride.</summary>
    public (TrainingGame Game, int Move) Sample(long number, long seed)
    {
        var (epoch, place) = Math.DivRem(number, _positions.Count);
        ulong key = Zobrist.Mix(Zobrist.Mix((ulong)seed) + (ulong)epoch);
        long stride = (long)(_positions.Count * (0.2 + (0.6 * (key >> 40) / (1 << 24))));
        while (BigInteger.GreatestCommonDivisor(stride, _positions.Count) != 1)
            stride++;
        var (game, move) = _positions[(int)(((place * stride) + (uint)key) % _positions.Count)];
        return (_games[game], move);
    }
}
