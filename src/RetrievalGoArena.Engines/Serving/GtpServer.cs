using System.Globalization;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;

namespace RetrievalGoArena.Engines.Serving;

/// <summary>Makes an engine a GTP program.</summary>
public sealed class GtpServer
{
    private const string SyntaxError = "syntax error";

    private readonly IEngine _engine;
    private readonly ServedGame _game;
    private readonly ServedClock _clock = new();
    private readonly Dictionary<string, Func<string[], string>> _commands;

    public GtpServer(IEngine engine, string name, string version, int size, int seed)
    {
        _engine = engine;
        _game = new ServedGame(engine, size, seed);
        _commands = new()
        {
            ["protocol_version"] = _ => "2",
            ["name"] = _ => name,
            ["version"] = _ => version,
            ["known_command"] = words => Names.Contains(Word(words, 0)) ? "true" : "false",
            ["list_commands"] = _ => string.Join('\n', Names),
            ["quit"] = _ => "",
            ["boardsize"] = words => Do(() => _game.Clear(Whole(words, 0))),
            ["clear_board"] = _ => Do(() => _game.Clear(_game.Grid.Size)),
            ["komi"] = words => Do(() => _game.SetKomi(Number(words, 0))),
            ["play"] = words => Do(() => _game.Play(new Move(Colour(words), Point(Word(words, 1))))),
            ["genmove"] = words => Generate(Colour(words), cleanUp: false),
            ["kgs-genmove_cleanup"] = words => Generate(Colour(words), cleanUp: true),
            ["undo"] = _ => Do(_game.Undo),
            ["fixed_handicap"] = words => PlaceHandicap(Whole(words, 0)),
            ["place_free_handicap"] = words => PlaceHandicap(Math.Min(Whole(words, 0), Handicap.MostStones(_game.Grid.Size))),
            ["set_free_handicap"] = words => Do(() => _game.SetHandicap([.. words.Select(Point)])),
            ["time_settings"] = words => Do(() => _clock.SetCanadian(Number(words, 0), Number(words, 1), Whole(words, 2))),
            ["kgs-time_settings"] = words => Do(() => _clock.SetNamed(Word(words, 0), index => Number(words, index + 1))),
            ["time_left"] = words => Do(() => _clock.SetLeft(Colour(words), Number(words, 1), Whole(words, 2))),
            ["final_score"] = _ => GameResult.FromScore(_game.Board.AreaScore(_game.Komi, _game.DeadStones())).ToString(),
            ["final_status_list"] = words => ListStones(Word(words, 0)),
            ["showboard"] = _ => Draw(),
        };
    }

    private IEnumerable<string> Names => _engine is IAnalyser ? _commands.Keys.Append("lz-analyze") : _commands.Keys;

    /// <summary>Answers commands until "quit" or the end of the input.</summary>
    public void Run(TextReader input, TextWriter output)
    {
        StreamedAnalysis? analysis = null;
        while (input.ReadLine() is { } line)
        {
            analysis?.Dispose();
            analysis = null;
            string[] words = PlainText
                .Line(line)
                .TrimStart('\uFEFF')
                .Split('#')[0]
                .Split(' ', StringSplitOptions.RemoveEmptyEntries);
            string id = words.Length > 0 && words[0].All(char.IsAsciiDigit) ? words[0] : "";
            if (words[Math.Min(1, id.Length)..] is not [var command, .. var arguments])
                continue;
            try
            {
                if (command == "lz-analyze" && _engine is IAnalyser analyser)
                    analysis = new StreamedAnalysis(analyser, _game, arguments, id, output);
                else
                    output.Write(
                        $"={id} {(_commands.GetValueOrDefault(command) ?? throw new InputException("unknown command"))(arguments)}\n\n"
                    );
            }
            catch (InputException refusal)
            {
                output.Write($"?{id} {PlainText.Line(refusal.Message)}\n\n");
            }

            if (analysis is null)
                output.Flush();
            if (command == "quit")
                break;
        }

        analysis?.Dispose();
    }

    internal static Stone? ParseColour(string word) =>
        word.ToUpperInvariant() switch
        {
            "B" or "BLACK" => Stone.Black,
            "W" or "WHITE" => Stone.White,
            _ => null,
        };

    private static string Do(Action action)
    {
        action();
        return "";
    }

    private static string Word(string[] words, int index) =>
        index < words.Length ? words[index] : throw new InputException(SyntaxError);

    private static double Number(string[] words, int index) =>
        double.TryParse(Word(words, index), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : throw new InputException(SyntaxError);

    private static int Whole(string[] words, int index) =>
        int.TryParse(Word(words, index), CultureInfo.InvariantCulture, out int number)
            ? number
            : throw new InputException(SyntaxError);

    private static Stone Colour(string[] words) => ParseColour(Word(words, 0)) ?? throw new InputException(SyntaxError);

    private int Point(string word) =>
        _game.Grid.TryParse(word, out int point) ? point : throw new InputException("illegal move: no such point");

    private string Generate(Stone colour, bool cleanUp) =>
        _clock.Time(colour, clock => _game.Generate(colour, clock, cleanUp)) is { } point ? _game.Grid.Name(point) : "resign";

    private string PlaceHandicap(int stones)
    {
        if (stones < 2 || stones > Handicap.MostStones(_game.Grid.Size))
            throw new InputException("invalid number of stones");
        int[] points = [.. Handicap.Stones(_game.Grid.Size, stones).Select(stone => stone.Point)];
        _game.SetHandicap(points);
        return string.Join(' ', points.Select(_game.Grid.Name));
    }

    private string ListStones(string status)
    {
        if (status is not ("dead" or "alive" or "seki"))
            throw new InputException(SyntaxError);
        var (dead, board) = (_game.DeadStones(), _game.Board);
        var points = Enumerable
            .Range(0, board.Grid.Area)
            .Where(point => board[point] != Stone.None && status == (dead.Contains(point) ? "dead" : "alive"));
        return string.Join('\n', points.GroupBy(board.ChainOf).Select(chain => string.Join(' ', chain.Select(board.Grid.Name))));
    }

    private string Draw()
    {
        var grid = _game.Grid;
        string columns = string.Join(' ', Enumerable.Range(0, grid.Size).Select(x => grid.Name(x)[0]));
        return $"\n   {columns}"
            + string.Concat(_game.Board.Rows().Select((row, y) => $"\n{grid.Size - y,2} {string.Join(' ', row.ToCharArray())}"));
    }
}
