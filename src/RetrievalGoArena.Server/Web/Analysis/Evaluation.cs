using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Server.Web.Analysis;

/// <summary>A move that a search looked at.</summary>
/// <param name="Line">The expected moves, starting with this one.</param>
/// <param name="BlackLead">By area, after komi.</param>
public sealed record RatedMove(IReadOnlyList<int> Line, int Visits, double BlackWinRate, double BlackLead)
{
    public int Point => Line[0];

    public double WinRateFor(Stone side) => side == Stone.Black ? BlackWinRate : 1 - BlackWinRate;

    public double LeadFor(Stone side) => side.Sign() * BlackLead;

    public string DescribeLead() => $"{(BlackLead >= 0 ? 'B' : 'W')}+{Math.Abs(BlackLead):0.0}";
}

/// <summary>What the agent makes of a position.</summary>
/// <param name="Moves">Best first. There is at least one.</param>
/// <param name="Ownership">Each point's expected owner, from 1 for Black to -1 for White.</param>
public sealed record Evaluation(Stone ToPlay, IReadOnlyList<RatedMove> Moves, float[]? Ownership)
{
    public RatedMove Best => Moves[0];
}

/// <summary>What a move gave away, against the best one.</summary>
public readonly record struct Loss(double WinRate, double Points)
{
    /// <summary>Points count too, because a win rate hardly moves once a game is decided.</summary>
    public double Size => WinRate + (0.01 * Points);

    public static Loss Between(RatedMove best, RatedMove other, Stone mover) =>
        new(Math.Max(0, best.WinRateFor(mover) - other.WinRateFor(mover)), Math.Max(0, best.LeadFor(mover) - other.LeadFor(mover)));
}
