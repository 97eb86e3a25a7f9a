using System.Globalization;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Engines.Gtp;

/// <summary>Reads the answer to genmove and to its analysing relatives.</summary>
public static class MoveReplies
{
    /// <summary>A point, "pass" or "resign".</summary>
    public static Reply Plain(string text, Grid grid) =>
        text.Equals("resign", StringComparison.OrdinalIgnoreCase) ? new Reply(Point: null)
        : grid.TryParse(text, out int point) ? new Reply(point)
        : throw new EngineFaultException(
            EndReason.UnreadableMove,
            $"answered \"{PlainText.Line(text, 60)}\", which is no move on this board"
        );

    /// <summary>Lines of "info move D4 visits 10 winrate ...", then "play D4". Analysis that cannot be read is dropped.</summary>
    /// <param name="fullScale">The win rate of a certain win: 1 for KataGo, 10,000 for Leela Zero's form.</param>
    public static Reply Analysed(string text, Grid grid, double fullScale)
    {
        string[] lines = text.Split('\n');
        string move = lines[^1].StartsWith("play ", StringComparison.OrdinalIgnoreCase) ? lines[^1][5..].Trim() : lines[^1];
        var reply = Plain(move, grid);
        string[][] candidates =
        [
            .. (lines.LastOrDefault(line => line.StartsWith("info ", StringComparison.Ordinal)) ?? "")
                .Split("info ", StringSplitOptions.RemoveEmptyEntries)
                .Select(info => info.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        if (
            candidates.FirstOrDefault(words =>
                move.Equals(After(words, "move").FirstOrDefault(), StringComparison.OrdinalIgnoreCase)
            )
            is not { } chosen
        )
            return reply;

        // KataGo lists a move again for each of its symmetric twins.
        double visits = candidates.Where(words => !words.Contains("isSymmetryOf")).Sum(words => Number(words, "visits") ?? 0);
        return reply with
        {
            WinRate = Number(chosen, "winrate") / fullScale is >= 0 and <= 1 and var rate ? rate : null,
            Visits = visits is > 0 and <= int.MaxValue ? (int)visits : null,
            BestLine = Line(After(chosen, "pv"), grid),
        };
    }

    /// <summary>The points at the start of a list of words.</summary>
    public static int[] Line(IEnumerable<string> words, Grid grid) =>
        [
            .. words
                .Select(word => grid.TryParse(word, out int point) ? point : (int?)null)
                .TakeWhile(point => point is not null)
                .Take(20)
                .Select(point => point!.Value),
        ];

    /// <summary>The points that a reply lists, or null if one of them is unreadable.</summary>
    public static PointSet? Points(IEnumerable<string> words, Grid grid)
    {
        var points = default(PointSet);
        foreach (string word in words)
        {
            if (!grid.TryParse(word, out int point) || point == Move.Pass)
                return null;
            points.Add(point);
        }

        return points;
    }

    private static IEnumerable<string> After(string[] words, string key) => words.SkipWhile(word => word != key).Skip(1);

    private static double? Number(string[] words, string key) =>
        double.TryParse(After(words, key).FirstOrDefault(), CultureInfo.InvariantCulture, out double number) ? number : null;
}
