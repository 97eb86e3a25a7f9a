using System.Text.Json;
using System.Text.Json.Serialization;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Server.Web.Viewing;

/// <summary>One position of a replay. The script draws from these, and so needs no rules of its own.</summary>
/// <param name="Changes">Pairs of a point and what it now holds: 0, 1 for Black or 2 for White.</param>
/// <param name="Captures">The stones that Black and White have taken.</param>
public sealed record ReplayStep(IReadOnlyList<int[]> Changes, int Last, int[] Captures, string Title, string? Facts, string? Comment)
{
    private static readonly JsonSerializerOptions Compact = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static List<ReplayStep> Of(GameRecord game)
    {
        var board = game.StartingBoard();
        var drawn = new Stone[game.Size * game.Size];
        List<int[]> Changes()
        {
            var changes = new List<int[]>();
            for (int point = 0; point < drawn.Length; point++)
            {
                if (drawn[point] != board[point])
                    changes.Add([point, (int)board[point]]);
                drawn[point] = board[point];
            }

            return changes;
        }

        List<ReplayStep> steps = [new(Changes(), Move.Pass, [0, 0], $"{game.FirstToPlay} to play", null, game.Property("C"))];
        foreach (var (index, move) in game.Moves.Index())
        {
            board.Play(move);
            var note = game.Notes.GetValueOrDefault(index);
            int[] captures = [board.Prisoners(Stone.Black), board.Prisoners(Stone.White)];
            string title = $"Move {index + 1}: {move.Colour} {board.Grid.Name(move.Point)}";
            steps.Add(new(Changes(), move.Point, captures, title, note is null ? null : FactsOf(note), note?.Comment));
        }

        return steps;
    }

    public static string ToJson(List<ReplayStep> steps) => JsonSerializer.Serialize(steps, Compact);

    private static string FactsOf(MoveNote note)
    {
        string?[] facts =
        [
            note.BlackWinRate is { } rate ? $"Black {rate:0%}" : null,
            note.Visits is { } visits ? $"{visits:N0} visits" : null,
            note.Seconds is { } seconds ? $"{seconds:0.###} s" : null,
            note.BestLine is { } line ? $"expects {line}" : null,
        ];
        return string.Join(" · ", facts.OfType<string>());
    }
}
