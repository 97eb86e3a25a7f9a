using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Server.Web.Analysis;
using RetrievalGoArena.Server.Web.Viewing;

namespace RetrievalGoArena.Server.Web.Playing;

/// <summary>The game that a person has asked for.</summary>
internal sealed record GameChoices(GameRecord Start, Stone Person, EngineSpec Opponent)
{
    public const string Visitor = "visitor";
    public const int UsualSize = 9;

    private static readonly EngineKind[] Kinds = [EngineKind.Retrieval, EngineKind.Baseline, EngineKind.Uct, EngineKind.Random];

    /// <param name="field">Gives a field of the form. One that is empty takes its usual value.</param>
    public static GameChoices Read(Func<string, string> field)
    {
        int size = ReadSize(field("size"));
        int handicap = ReadWhole(field("handicap"), "handicap") ?? 0;
        double usualKomi = handicap > 0 ? 0.5 : 7;
        var person = field("colour") switch
        {
            "white" => Stone.White,
            "random" when Random.Shared.Next(2) == 0 => Stone.White,
            _ => Stone.Black,
        };
        var opponent = ReadOpponent(field("engine"), size);
        var start = new GameRecord
        {
            Size = size,
            Komi = field("komi").Length == 0 ? usualKomi : SetUpPosition.ReadKomi(field("komi")),
            Handicap = handicap,
            Compensation = handicap > 0 ? HandicapCompensation.EveryStone : HandicapCompensation.None,
            SetUp = Handicap.Stones(size, handicap),
            FirstToPlay = handicap > 0 ? Stone.White : Stone.Black,
            Black = person == Stone.Black ? Visitor : opponent.Name,
            White = person == Stone.White ? Visitor : opponent.Name,
        };

        // With odds against it, the agent takes the game for lost from the start.
        return new GameChoices(start, person, opponent with { Resign = opponent.Resign && Math.Abs(start.Komi - 7) <= 1 && handicap == 0 });
    }

    public static int ReadSize(string text)
    {
        int size = ReadWhole(text, "size") ?? UsualSize;
        return size is >= PositionSearch.SmallestBoard and <= Grid.MaxSize
            ? size
            : throw new InputException($"The agent plays sizes from {PositionSearch.SmallestBoard} to {Grid.MaxSize}: choose one of those.");
    }

    private static int? ReadWhole(string text, string name)
    {
        if (text.Length == 0)
            return null;
        return int.TryParse(text, out int number) ? number : throw new InputException($"The {name} must be a whole number: choose it again.");
    }

    private static EngineSpec ReadOpponent(string name, int size)
    {
        if (References.On(size).FirstOrDefault(reference => reference.Name == name) is { } level)
            return level.Spec;
        return Words.Parse<EngineKind>(name) is { } kind && Kinds.Contains(kind)
            ? new EngineSpec(name, kind)
            : throw new InputException("Choose one of the built-in agents.");
    }
}
