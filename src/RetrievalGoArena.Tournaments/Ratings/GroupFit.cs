namespace RetrievalGoArena.Tournaments.Ratings;

/// <summary>
/// The maximum-likelihood ratings of one connected group, in log-odds, by Newton's method. Their mean is zero unless some are
/// fixed. The parameters are the players and then each setting's advantage for Black.
/// </summary>
internal sealed class GroupFit
{
    /// <summary>
    /// A colour advantage is presumed small, with a spread of about 170 Elo, so that a few games cannot run away with it.
    /// </summary>
    private const double AdvantagePrecision = 1;

    private readonly int _players;
    private readonly double?[] _fixed;
    private readonly bool _hasFixed;
    private readonly IReadOnlyList<Tally> _tallies;
    private readonly Cholesky _information;
    private readonly double _varianceShare;
    private readonly Action? _checkpoint;

    /// <param name="fixedValues">One for each player, and null for those that are to be fitted.</param>
    /// <param name="tallies">A setting of -1 has no colour advantage.</param>
    public GroupFit(double?[] fixedValues, int settings, IReadOnlyList<Tally> tallies, Action? checkpoint)
    {
        _players = fixedValues.Length;
        _fixed = fixedValues;
        _hasFixed = fixedValues.Any(value => value is not null);
        _tallies = tallies;
        _checkpoint = checkpoint;
        double start = fixedValues.Average() ?? 0;
        Values = [.. fixedValues.Select(value => value ?? start), .. new double[settings]];
        double largest;
        int rounds = 0;
        do
        {
            (_information, double[] step) = Derivatives();
            _information.Solve(step);
            largest = step.Max(Math.Abs);
            double before = LogLikelihood(Values);
            double scale = Math.Min(1, 4 / largest);
            double[] Stepped() => [.. Values.Zip(step, (value, change) => value + (scale * change))];

            // Halves a step that overshoots.
            while (LogLikelihood(Stepped()) < before - 1e-9 && scale / 2 > 1e-4)
                scale /= 2;
            Values = Stepped();
            rounds++;
        } while (largest > 1e-4 && rounds < 100);

        // A draw lies nearer its expectation than a win or a loss, so draws narrow the intervals.
        double spread = tallies.Sum(tally =>
            tally.Games * Elo.Logistic(Lead(tally, Values)) * Elo.Logistic(-Lead(tally, Values))
        );
        _varianceShare = Math.Clamp(1 - (tallies.Sum(tally => tally.Draws) / 4 / (spread + 1)), 0.05, 1);
    }

    public double[] Values { get; }

    /// <summary>The standard error of a player against the fixed players, or else against the group's mean.</summary>
    public double Error(int player) =>
        Math.Sqrt(_varianceShare * Math.Max(0, _information.InverseForm((player, Freedom(player))) - (_hasFixed ? 0 : 1.0 / _players)));

    public double ErrorOfGap(int player, int other) =>
        Math.Sqrt(_varianceShare * _information.InverseForm((player, Freedom(player)), (other, -Freedom(other))));

    /// <summary>ln(1 + e^x), without overflow.</summary>
    private static double Softplus(double logit) => Math.Max(logit, 0) + Math.Log(1 + Math.Exp(-Math.Abs(logit)));

    /// <summary>Zero for a fixed player, which leaves it out of every derivative.</summary>
    private int Freedom(int player) => _fixed[player] is null ? 1 : 0;

    private double Lead(Tally tally, double[] values) =>
        values[tally.Black] - values[tally.White] + (tally.Setting < 0 ? 0 : values[_players + tally.Setting]);

    private double LogLikelihood(double[] values) =>
        _tallies.Sum(tally => (tally.BlackPoints * Lead(tally, values)) - (tally.Games * Softplus(Lead(tally, values))))
        - (AdvantagePrecision / 2 * values.Skip(_players).Sum(advantage => advantage * advantage));

    private (Cholesky Information, double[] Gradient) Derivatives()
    {
        var matrix = Cholesky.EmptyTriangle(Values.Length);
        double[] gradient = new double[Values.Length];

        // Results say nothing of the mean. Without a fixed player, a term that touches no difference pins it.
        for (int player = 0; player < _players; player++)
        {
            if (_hasFixed)
                matrix[player][player] = 1 - Freedom(player);
            else
                Array.Fill(matrix[player], 1.0 / _players);
        }

        for (int index = _players; index < Values.Length; index++)
        {
            matrix[index][index] = AdvantagePrecision;
            gradient[index] = -AdvantagePrecision * Values[index];
        }

        foreach (var tally in _tallies)
        {
            double chance = Elo.Logistic(Lead(tally, Values));
            double surprise = tally.BlackPoints - (tally.Games * chance);
            double weight = tally.Games * chance * (1 - chance);
            ReadOnlySpan<(int Index, int Sign)> terms =
            [
                (tally.Black, Freedom(tally.Black)),
                (tally.White, -Freedom(tally.White)),
                (_players + tally.Setting, tally.Setting < 0 ? 0 : 1),
            ];
            foreach (var (row, rowSign) in terms)
            {
                gradient[row] += rowSign * surprise;
                foreach (var (column, columnSign) in terms)
                    if (column <= row)
                        matrix[row][column] += rowSign * columnSign * weight;
            }
        }

        return (new Cholesky(matrix, _checkpoint), gradient);
    }
}
