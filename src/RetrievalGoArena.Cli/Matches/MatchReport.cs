using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Tournaments.Ratings;

namespace RetrievalGoArena.Cli.Matches;

/// <summary>A match's result for people, and for scripts.</summary>
internal static class MatchReport
{
    private static readonly string[] PairWords = ["lost both", "lost one and drew one", "even", "won one and drew one", "won both"];

    public static object ForJson(MatchResult result)
    {
        var score = result.Pairs.Score();
        var counts = result.Pairs.Counts;
        return new
        {
            result.Match.Name,
            result.Match.State,
            result.Games,
            result.Total.Wins,
            result.Total.Draws,
            result.Total.Losses,
            Elo = Rounded(score.Elo),
            Low = Rounded(score.EloLow),
            High = Rounded(score.EloHigh),
            Pairs = new { WonBoth = counts[4], WonAndDrew = counts[3], Even = counts[2], LostAndDrew = counts[1], LostBoth = counts[0] },
            result.Repeats,
            Engines = result.Sides,
            Sprt = StandingsTable.ForJson(result.Match.Sprt),
        };
    }

    public static void Print(TextWriter output, MatchResult result)
    {
        var (first, second) = (result.Sides[0].Name, result.Sides[1].Name);
        var pairs = result.Pairs.Counts.Select((count, outcome) => $"{count} {PairWords[outcome]}").Reverse();
        int unpaired = result.Games - (2 * result.Pairs.Counts.Sum());
        output.WriteLine($"{first} against {second}, after {result.Games} games: {Describe(result.Total)}.");
        output.WriteLine($"Lead of {first}: {Describe(result.Pairs.Score())}.");
        output.WriteLine($"Pairs of games: {string.Join(", ", pairs)}.");
        if (unpaired > 0)
            output.WriteLine($"Games left out of the lead, because their pair is not complete: {unpaired}.");
        output.WriteLine();
        Report.Table(
            output,
            ["Engine", "As Black", "As White", "Seconds a move", "Faults"],
            result.Sides.Select(side => new[]
            {
                side.Name,
                Describe(side.AsBlack),
                Describe(side.AsWhite),
                $"{side.SecondsPerMove:0.000}",
                string.Join(", ", side.Faults.Select(fault => $"{fault.Value} {fault.Key}").DefaultIfEmpty("none")),
            })
        );
        if (result.Match.Sprt is { } test)
            output.WriteLine($"\n{Describe(test, first, second)}");
    }

    public static void Warn(MatchResult result)
    {
        if (result.Repeats > result.Games / 10)
            Console.Error.WriteLine(
                $"Warning: {result.Repeats} games repeat an earlier one, so the interval is too narrow. Give more openings, or more random moves."
            );
    }

    public static string Describe(Score score) =>
        score switch
        {
            { Games: 0 } => "unknown until a pair of games is complete",
            { Share: 0 or 1 } => $"{score.DescribeElo()} Elo, with 95% confidence",
            _ => $"{score.Elo:+0;-0;0} Elo (95% interval {score.EloLow:+0;-0;0} to {score.EloHigh:+0;-0;0})",
        };

    private static string Describe(Tally tally) => $"{tally.Wins} won, {tally.Draws} drawn, {tally.Losses} lost";

    private static string Describe(V1.Sprt test, string first, string second)
    {
        string ratio = $"Its log-likelihood ratio is {test.Llr:F2}, and it ends at {test.Lower:F2} or {test.Upper:F2}.";
        return test.Verdict switch
        {
            "h1" => $"The SPRT passed: {first} leads {second} by more than {test.Elo0} Elo. {ratio}",
            "h0" => $"The SPRT failed: {first} does not lead {second} by {test.Elo1} Elo. {ratio}",
            _ => $"The SPRT has no verdict. {ratio}",
        };
    }

    /// <summary>Adding zero turns a negative zero into a plain one.</summary>
    private static double Rounded(double elo) => Math.Round(elo, 1) + 0.0;
}
