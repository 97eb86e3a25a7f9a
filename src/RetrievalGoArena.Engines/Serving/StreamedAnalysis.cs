using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Engines.Serving;

/// <summary>One lz-analyze reply. It goes on until it is disposed of, which the next line of input brings about.</summary>
internal sealed class StreamedAnalysis : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TextWriter _output;
    private readonly Task _thinking;

    public StreamedAnalysis(IAnalyser analyser, ServedGame game, string[] arguments, string id, TextWriter output)
    {
        _output = output;
        var board = game.BoardFor(arguments.Take(1).Select(GtpServer.ParseColour).FirstOrDefault() ?? game.Board.ToPlay);
        int hundredths = arguments
            .Select(word => int.TryParse(word, out int number) ? number : 0)
            .FirstOrDefault(number => number > 0, 100);
        Write($"={id}");
        _thinking = Task.Run(() =>
            analyser.Analyse(
                board,
                TimeSpan.FromMilliseconds(10.0 * hundredths),
                candidates => Write(Describe(candidates, board.Grid)),
                _stop.Token
            )
        );
    }

    public void Dispose()
    {
        _stop.Cancel();
        _thinking.Wait();
        _stop.Dispose();
        Write("");
    }

    private static string Describe(IReadOnlyList<Candidate> candidates, Grid grid) =>
        string.Join(
            ' ',
            candidates.Select(
                (candidate, order) =>
                    $"info move {grid.Name(candidate.Line[0])} visits {candidate.Visits} winrate {candidate.WinRate * 10_000:F0} prior {candidate.Prior * 10_000:F0} "
                    + $"lcb {candidate.WinRate * 10_000:F0} order {order} pv {string.Join(' ', candidate.Line.Select(grid.Name))}"
            )
        );

    private void Write(string line)
    {
        _output.Write(line + '\n');
        _output.Flush();
    }
}
