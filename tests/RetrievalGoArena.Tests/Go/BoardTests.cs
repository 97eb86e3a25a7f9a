using CsCheck;

namespace RetrievalGoArena.Tests;

public class BoardTests
{
    private static readonly string[] Ko = [".XO..", "XO.O.", ".XO..", ".....", "....."];

    [Fact]
    public void A_ko_may_be_retaken_only_after_a_threat()
    {
        var board = Tables.Position(Stone.Black, Ko).StartingBoard();
        board.Play(board.At("C4"));
        Assert.Equal("X.XO.", board.Rows()[1]);
        Assert.Equal(Legality.Ko, board.Check(new Move(Stone.White, board.At("B4"))));
        board.Play(board.At("E1"));
        board.Play(board.At("A1"));
        Assert.Equal(Legality.Legal, board.TryPlay(new Move(Stone.White, board.At("B4"))));
        Assert.Equal((1, 1), (board.Prisoners(Stone.Black), board.Prisoners(Stone.White)));
    }

    [Theory]
    [InlineData(KoRule.Positional, Legality.Superko)]
    [InlineData(KoRule.Situational, Legality.Superko)]
    [InlineData(KoRule.Simple, Legality.Legal)]
    public void Passes_lift_a_simple_ko_but_not_superko(KoRule rule, Legality expected)
    {
        var board = (Tables.Position(Stone.Black, Ko) with { Rules = new Rules(rule) }).StartingBoard();
        foreach (string point in new[] { "C4", "pass", "pass" })
            board.Play(board.At(point));
        Assert.Equal(expected, board.Check(new Move(Stone.White, board.At("B4"))));
    }

    [Fact]
    public void Every_rule_set_agrees_with_a_plain_flood_fill() =>
        Gen.Select(Gen.Int[2, 6], Gen.Enum<KoRule>(), Gen.Bool, Gen.Int)
            .Check(150, test =>
            {
                var (size, rules, random) = (test.Item1, new Rules(test.Item2, test.Item3), new Random(test.Item4));
                var (board, plain) = (new Board(size, rules), new PlainBoard(size, rules));
                for (int turn = 0; turn < 120; turn++)
                {
                    int[] legal = [.. Enumerable.Range(0, size * size).Where(point => plain.After(point) is not null)];
                    Assert.Equal(legal, Enumerable.Range(0, size * size).Where(board.IsLegal));
                    int point = legal.Length == 0 || random.Next(10) == 0 ? Move.Pass : legal[random.Next(legal.Length)];
                    board.Play(point);
                    Assert.Equal(plain.Play(point), string.Concat(board.Rows()));
                }
            });

    [Fact]
    public void Playing_checking_and_copying_allocate_nothing()
    {
        var (moves, empty, board) = (RandomGames.One(1, moves: 600, size: 19).Moves.ToArray(), new Board(19), new Board(19));
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            board.CopyFrom(empty);
            foreach (var move in moves)
                board.TryPlay(move);
            board.AreaScore(7);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
        Assert.Equal(600, board.MoveCount);
    }

    [Fact]
    public void Counting_leaves_shared_points_to_nobody_and_takes_dead_stones_off()
    {
        var board = Tables.Position(Stone.Black, ".X.O.", ".X.O.", "OX.O.", ".X.O.", ".X.O.").StartingBoard();
        var dead = default(PointSet);
        dead.Add(board.At("A3"));
        Assert.Equal(5 - 11, board.AreaScore(komi: 0));
        Assert.Equal("0", GameResult.FromScore(board.AreaScore(komi: 0, dead)).ToString());
        Assert.Equal("B+0.5", GameResult.FromScore(board.TerritoryScore(komi: 0.5, dead)).ToString());
    }

    [Fact]
    public void All_eight_forms_of_a_position_share_one_standard_form() =>
        Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 40], Gen.Int[0, 7])
            .Check(200, test =>
            {
                var game = RandomGames.One(test.Item1, test.Item2);
                var (board, turned) = (game.FinalBoard(), game.Turned(test.Item3).FinalBoard());
                Assert.Equal(Orientation.Of(board).Hash, Orientation.Of(turned).Hash);
                Assert.Equal(board.Rows(Orientation.Of(board).Symmetry), turned.Rows(Orientation.Of(turned).Symmetry));
                Assert.Equal(board.Rows(), turned.Rows(Grid.Inverse(test.Item3)));
            });

    [Theory]
    [InlineData(19, 5, "D4 Q16 D16 Q4 K10")]
    [InlineData(19, 8, "D4 Q16 D16 Q4 D10 Q10 K4 K16")]
    [InlineData(9, 3, "C3 G7 C7")]
    public void Handicap_stones_go_where_GTP_says(int size, int count, string points) =>
        Assert.Equal(points, string.Join(' ', Handicap.Stones(size, count).Select(stone => Grid.Of(size).Name(stone.Point))));

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    public void Other_sizes_are_refused(int size) =>
        Assert.Contains("use 2 to 19", Assert.Throws<InputException>(() => new Board(size)).Message);

    /// <summary>The rules as they are stated, with no care for speed.</summary>
    private sealed class PlainBoard(int size, Rules rules)
    {
        private readonly List<(string Stones, char ToPlay)> _history = [(new string('.', size * size), 'X')];

        public string? After(int point)
        {
            var (before, own) = _history[^1];
            char other = own == 'X' ? 'O' : 'X';
            if (before[point] != '.')
                return null;
            char[] stones = before.ToCharArray();
            stones[point] = own;
            Clear(stones, other);
            if (Clear(stones, own) is var lost && (lost == 1 || (lost > 1 && !rules.Suicide)))
                return null;
            string after = new(stones);
            bool repeats = rules.Ko switch
            {
                KoRule.Positional => _history.Exists(past => past.Stones == after),
                KoRule.Situational => _history.Contains((after, other)),
                _ => _history.Count > 1 && _history[^2].Stones == after && lost == 0,
            };
            return repeats ? null : after;
        }

        public string Play(int point)
        {
            _history.Add((point == Move.Pass ? _history[^1].Stones : After(point)!, _history[^1].ToPlay == 'X' ? 'O' : 'X'));
            return _history[^1].Stones;
        }

        private int Clear(char[] stones, char colour)
        {
            var alive = Enumerable.Range(0, stones.Length).Where(point => stones[point] == '.').ToHashSet();
            bool Touches(int point) =>
                alive.Any(other => Math.Abs((other % size) - (point % size)) + Math.Abs((other / size) - (point / size)) == 1);
            while (
                Enumerable
                    .Range(0, stones.Length)
                    .Where(point => stones[point] == colour && !alive.Contains(point) && Touches(point))
                    .ToList()
                    is { Count: > 0 } reached
            )
                alive.UnionWith(reached);
            int[] dead =
            [
                .. Enumerable.Range(0, stones.Length).Where(point => stones[point] == colour && !alive.Contains(point)),
            ];
            foreach (int point in dead)
                stones[point] = '.';
            return dead.Length;
        }
    }
}
