using CsCheck;

namespace RetrievalGoArena.Tests;

public class UnconditionalLifeTests
{
    /// <summary>Black's pass-alive stones are capital, and its others are in lower case.</summary>
    [Theory]
    [InlineData(".X.X. XXXX. ..... ..x.. .....")] // Two eyes.
    [InlineData(".xx.. xxx.. ..... ..... .....")] // One eye.
    [InlineData(".OX.X XXXXX ..... ..... .....")] // An eye with an opposing stone in it.
    [InlineData(".X.X. X.XX. XXX.. ..... .....")] // Chains that share their eyes.
    [InlineData(".x.x. xxx.. ..... ..... .....")] // The second eye is false.
    [InlineData("...x. ...xx ...x. xxxx. .....")] // One eye, and a space in which White could make one.
    public void Only_chains_with_two_vital_regions_are_pass_alive(string diagram)
    {
        var board = Tables.Position(Stone.Black, diagram.ToUpperInvariant().Split(' ')).FinalBoard();
        var expected = diagram.Replace(" ", "", StringComparison.Ordinal).Index().Where(point => point.Item == 'X');
        Assert.Equal(expected.Select(point => point.Index), board.PassAliveStones(Stone.Black).ToArray());
    }

    [Fact]
    public void No_run_of_opposing_moves_captures_a_pass_alive_stone()
    {
        int boardsWithLife = 0;
        Gen.Select(Gen.Int, Gen.Bool).Check(300, drawn =>
        {
            var random = new Random(drawn.Item1);
            var board = new Board(5, new Rules(KoRule.Simple, Suicide: drawn.Item2));
            for (int move = 0; move < 45; move++)
                PlayAnywhere(board, board.ToPlay, random);
            int[] alive = board.PassAliveStones(Stone.Black).ToArray();
            boardsWithLife += Math.Sign(alive.Length);
            for (int move = 0; move < 100; move++)
            {
                PlayAnywhere(board, Stone.White, random);
                Assert.All(alive, point => Assert.Equal(Stone.Black, board[point]));
            }
        });
        Assert.InRange(boardsWithLife, 30, 270);
    }

    private static void PlayAnywhere(Board board, Stone colour, Random random)
    {
        board.Resume();
        board.GiveTurn(colour);
        int[] points = [.. Enumerable.Range(0, board.Grid.Area).Where(point => board.IsLegal(point) && !board.IsEye(point, colour))];
        board.Play(points.Length == 0 ? Move.Pass : points[random.Next(points.Length)]);
    }
}
