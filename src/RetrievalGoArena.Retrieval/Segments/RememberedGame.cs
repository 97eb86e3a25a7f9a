using System.Globalization;
using System.Runtime.InteropServices;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Games;
using RetrievalGoArena.Go.Sgf;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>What a game is played under. A result or a value holds only for the same rules and komi.</summary>
public readonly record struct RulesAndKomi(float Komi, Rules Rules = default, bool IsTerritory = false)
{
    public static RulesAndKomi Of(GameRecord game) =>
        new((float)game.TotalKomi, game.Rules, game.IsTerritory || SgfRules.IsTerritory(game.Property("RU")));
}

/// <param name="Lead">How many Elo stronger than the agent it is known to be. Null if nothing is known.</param>
public sealed record RememberedPlayer(string Name, float? Elo = null, float? Lead = null)
{
    /// <summary>The private SGF property that holds a side's lead.</summary>
    public static string LeadProperty(Stone colour) => $"{colour.Letter()}LEAD";

    internal static RememberedPlayer Of(GameRecord game, Stone colour)
    {
        bool hasLead = float.TryParse(game.Property(LeadProperty(colour)), CultureInfo.InvariantCulture, out float lead);
        string name = colour == Stone.Black ? game.Black : game.White;
        return new(name, (float?)game.Elo(colour), hasLead && float.IsFinite(lead) ? lead : null);
    }
}

/// <summary>What a search made of one move in one of a game's positions.</summary>
/// <param name="Visits">Zero for a move of an analyst's policy, whose value is then its probability.</param>
/// <param name="Value">For the player of that move, from -1 to 1.</param>
/// <param name="IsAnalysis">Whether it comes from reanalysis rather than from the search that played the game.</param>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
public readonly record struct MoveStats(ushort MoveIndex, short Point, int Visits, float Value, bool IsAnalysis);

/// <summary>As much of a game as the memory keeps.</summary>
/// <param name="Id">The stored game's id. Starter games count down from -1.</param>
/// <param name="Outcome">For Black: 1, 0 or -1. Null where the result says nothing about the board.</param>
/// <param name="Stones">The set-up stones and then the moves, each packed into a number.</param>
public sealed record RememberedGame(int Id, RulesAndKomi RulesAndKomi, int? Outcome, int SetUpCount, short[] Stones)
{
    private static readonly RememberedPlayer Unknown = new("");

    private float[]? _returns;

    public RememberedPlayer Black { get; init; } = Unknown;

    public RememberedPlayer White { get; init; } = Unknown;

    /// <summary>In the order of the moves.</summary>
    public MoveStats[] Stats { get; init; } = [];

    /// <summary>The likeliest moves of an analyst's network, in the order of the game's moves.</summary>
    public MoveStats[] Policy { get; init; } = [];

    /// <summary>Whether it is no game, but the way to a position that study has searched, and the best move there.</summary>
    public bool IsStudy { get; init; }

    public int MoveCount => Stones.Length - SetUpCount;

    /// <summary>1 between equals, falling as the result says more about the players than about the moves.</summary>
    public float Evenness => Black.Elo - White.Elo is { } gap ? 1 / MathF.Cosh(gap * MathF.Log(10) / 800) : 1;

    public static RememberedGame Of(int id, GameRecord game) =>
        new(
            id,
            RulesAndKomi.Of(game),
            game.Result.IsOnTheBoard ? game.Result.ValueFor(Stone.Black) : null,
            game.SetUp.Count,
            [.. game.SetUp.Concat(game.Moves).Select(move => (short)(move.Colour.Sign() * (move.Point + 2)))]
        )
        {
            Black = RememberedPlayer.Of(game, Stone.Black),
            White = RememberedPlayer.Of(game, Stone.White),
            Stats =
            [
                .. game
                    .Notes.Where(note => note.Value.BlackWinRate is >= 0 and <= 1 && note.Key >= 0 && note.Key < game.Moves.Count)
                    .OrderBy(note => note.Key)
                    .Select(note => new MoveStats(
                        (ushort)note.Key,
                        (short)game.Moves[note.Key].Point,
                        Math.Max(1, note.Value.Visits ?? 1),
                        game.Moves[note.Key].Colour.Sign() * (float)((2 * note.Value.BlackWinRate!.Value) - 1),
                        IsAnalysis: false
                    )),
            ],
        };

    public Move MoveAt(int index) => Unpack(Stones[SetUpCount + index]);

    public Board BoardAfter(int size, int moves)
    {
        var board = new Board(size, RulesAndKomi.Rules);
        if (SetUpCount > 0)
            board.SetUp(Stones.Take(SetUpCount).Select(Unpack), Stone.Black);
        for (int index = 0; index < moves; index++)
            board.Play(MoveAt(index));
        return board;
    }

    public ReadOnlySpan<MoveStats> StatsAt(int index) => At(Stats, index);

    public ReadOnlySpan<MoveStats> PolicyAt(int index) => At(Policy, index);

    /// <summary>What a move turned out to be worth to its player: see <see cref="Returns"/>.</summary>
    public float? ReturnOf(int index)
    {
        float forBlack = Outcome ?? float.NaN;
        if (Stats.Length > 0)
        {
            _returns ??= Returns.ForBlack(this);
            forBlack = _returns[index];
        }

        return float.IsNaN(forBlack) ? null : forBlack * MoveAt(index).Colour.Sign();
    }

    public GameRecord ToRecord(int size) =>
        new()
        {
            Size = size,
            Komi = RulesAndKomi.Komi,
            Rules = RulesAndKomi.Rules,
            Black = Black.Name,
            White = White.Name,
            SetUp = [.. Stones.Take(SetUpCount).Select(Unpack)],
            FirstToPlay = MoveCount > 0 ? MoveAt(0).Colour : Stone.Black,
            Moves = [.. Stones.Skip(SetUpCount).Select(Unpack)],
            Result = Outcome switch
            {
                null => default,
                0 => new(ResultKind.Draw),
                _ => new(ResultKind.Win, Outcome > 0 ? Stone.Black : Stone.White),
            },
        };

    private static ReadOnlySpan<MoveStats> At(MoveStats[] stats, int index)
    {
        int FirstFrom(int move)
        {
            int low = 0;
            var high = stats.Length;
            while (low < high)
            {
                int middle = (low + high) / 2;
                if (stats[middle].MoveIndex < move)
                    low = middle + 1;
                else
                    high = middle;
            }

            return low;
        }

        return stats.AsSpan(FirstFrom(index)..FirstFrom(index + 1));
    }

    private static Move Unpack(short packed) => new(packed > 0 ? Stone.Black : Stone.White, Math.Abs(packed) - 2);
}
