using System.IO.Compression;
using System.Text;
using CsCheck;

namespace RetrievalGoArena.Tests;

public class SgfTests
{
    private const string Good = "(;GM[1]SZ[9]PB[good];B[ee];W[cc])";

    private static readonly string[] Awkward = ["]", "\\", "(;GM[1]", "(;SZ[9", "\n", "é", "碁", "x", " y", ":", ")"];

    [Theory]
    [InlineData("(;SZ[9];B[aa](;W[bb];B[cc](;W[dd])(;W[ee]))(;W[ff]))", 9, "A9 B8 C7 D6")]
    [InlineData("(\n;\nGaMe[1]SiZe[9]\n;Black[ee]\n;White [cc]\n)", 9, "E5 C7")]
    [InlineData("(;B[pd];W[tt];B[])", 19, "Q16 pass pass")]
    [InlineData("From: someone (a friend)\nSubject: a game :-(\n\n(;SZ[9:9];B[ee])", 9, "E5")]
    [InlineData("(\r\nSZ[9]\r\n;B[ee])", 9, "E5")]
    [InlineData("(;SZ[9]C[a \\] and (;GM[1\\]) and \\\\];B[ee])", 9, "E5")]
    [InlineData("(;SZ[2])", 2, "")]
    public void Reads_the_main_line_as_other_programs_write_it(string sgf, int size, string moves)
    {
        var game = Assert.Single(Read(sgf)).GameOrThrow();
        Assert.Equal((size, moves), (game.Size, string.Join(' ', game.Moves.Select(move => Grid.Of(size).Name(move.Point)))));
    }

    [Fact]
    public void Reads_set_up_stones_in_rectangles_and_later_nodes()
    {
        var game = SgfReader.Parse("(;SZ[3]HA[2];AB[aa:bb]AW[cc];AE[ab];W[ca])");
        Assert.Equal(["XXO", ".X.", "..O"], game.FinalBoard().Rows());
        Assert.Equal(Stone.White, game.FirstToPlay);
    }

    [Theory]
    [InlineData("utf-8", "", true, "김 선수")]
    [InlineData("utf-8", "CA[GB2312]", false, "黑方棋手")]
    [InlineData("utf-16", "", true, "Ångström")]
    [InlineData("utf-16BE", "CA[UTF-8]", false, "Ångström")]
    [InlineData("shift_jis", "CA[Shift_JIS]", false, "ソフト表ゾ")]
    [InlineData("shift_jis", "", false, "コンピュータ囲碁のソフトが打ちました")]
    [InlineData("gb18030", "CA[gb2312]", false, "黑方棋手")]
    [InlineData("gb18030", "", false, "这是一个计算机围棋程序的名字")]
    [InlineData("euc-kr", "CA[EUC-KR]", false, "바둑 프로그램")]
    [InlineData("windows-1252", "", false, "Müller")]
    public void Decodes_each_encoding(string encoding, string declaration, bool marked, string name)
    {
        var codec = TextEncodings.Named(encoding);
        var entries = Read([
            .. marked ? codec.GetPreamble() : [],
            .. codec.GetBytes($"(;{declaration}SZ[9]PB[{name}];B[ee]){Good}"),
        ]);
        Assert.Equal([(name, 1), ("good", 2)], entries.Select(entry => (entry.GameOrThrow().Black, entry.Game!.Moves.Count)));
    }

    [Theory]
    [InlineData("(;SZ[9];B[ee];W[ee])", "move 2, White E5, is on an occupied point")]
    [InlineData("(;SZ[9];B[ee];W[zz])", "move 2, W[zz], is not a point")]
    [InlineData("(;SZ[25];B[ee])", "SZ[25] is not supported")]
    [InlineData("(;GM[2]SZ[8])", "a game other than Go")]
    [InlineData("(;SZ[9]KM[much])", "KM[much] is not a number")]
    [InlineData("(;SZ[9];B[ee];AW[aa];W[cc])", "after move 1, AW edits the board")]
    [InlineData("(;SZ[9];B[ee];W[c", "after move 1 the text stops inside W")]
    [InlineData("(;SZ[9];B[ee]C[never closed\n", "after move 1 the text stops inside C")]
    public void A_bad_game_is_named_and_costs_no_other(string bad, string cause)
    {
        var entries = Read(Good + bad + Good);
        Assert.Equal([true, false, true], entries.Select(entry => entry.Game is not null));
        Assert.StartsWith("games.sgf, game 2: ", entries[1].Message);
        Assert.Contains(cause, entries[1].Message);
    }

    [Theory]
    [InlineData("B+Resign", "B+R")]
    [InlineData("w+3,5", "W+3.5")]
    [InlineData("W+30.0", "W+30")]
    [InlineData("Draw", "0")]
    [InlineData("B+Time", "B+T")]
    [InlineData("W+Illegal", "W+F")]
    [InlineData("a fine game", "?")]
    public void Results_come_out_in_standard_notation(string written, string standard) =>
        Assert.Equal(standard, GameResult.Parse(written).ToString());

    [Fact]
    public void What_is_written_reads_back_the_same()
    {
        var text = Gen.OneOf([.. Awkward.Select(part => Gen.Const(part))])
            .Array[1, 6]
            .Select(parts => $"<{string.Concat(parts)}>");
        Gen.Select(Gen.Int[0, 9999], Gen.Int[2, 19], Gen.Enum<KoRule>(), Gen.Bool, text)
            .Check(200, test =>
            {
                var game = RandomGames.One(test.Item1, 20, test.Item2, new Rules(test.Item3, test.Item4)) with
                {
                    Black = test.Item5,
                    Properties = [new("GC", test.Item5[..^1])],
                    Notes = new Dictionary<int, MoveNote>
                    {
                        [3] = new()
                        {
                            Comment = test.Item5,
                            Seconds = 0.25,
                            BlackWinRate = 0.625,
                            Visits = 7,
                            BestLine = "A1 pass",
                        },
                    },
                };
                string sgf = SgfWriter.Write(game);
                var read = Read(sgf + sgf).Select(entry => entry.GameOrThrow()).ToList();
                Assert.Equal(2, read.Count);
                Assert.Equal(
                    (game.Black, game.Rules, game.Result, game.Notes[3], game.Property("GC")),
                    (read[0].Black, read[0].Rules, read[0].Result, read[0].Notes[3], read[0].Property("GC"))
                );
                Assert.Equal(game.Moves, read[0].Moves);
            });
    }

    [Fact]
    public void Damaged_files_give_games_or_refusals_and_nothing_else() =>
        Seeded
            .Damaged(
                Encoding.UTF8.GetBytes(
                    "(;GM[1]CA[Shift_JIS]SZ[9]KM[6.5]HA[2]AB[aa:bb]PB[é]RE[B+1]PL[W];W[ee]C[x\\]]SBKV[5](;B[cc])(;B[dd]))" + Good
                )
            )
            .Check(4000, bytes =>
            {
                foreach (var entry in Read(bytes))
                {
                    if (entry.Game is null)
                        Assert.NotEmpty(entry.Remark!);
                    else
                        Assert.Equal(entry.Game.Moves, SgfReader.Parse(SgfWriter.Write(entry.Game)).Moves);
                }
            });

    [Fact]
    public void A_cut_gzip_file_keeps_its_whole_games_and_says_that_it_is_cut()
    {
        byte[] packed = Pack(Encoding.UTF8.GetBytes(RandomGames.Sgf(0, 1000)));
        Assert.Equal(1000, Read(packed).Count(entry => entry.Game is not null));
        var entries = Read(packed[..(packed.Length * 9 / 10)]);
        Assert.InRange(entries.Count(entry => entry.Game is not null), 500, 999);
        Assert.Contains("reading stopped after game", entries[^1].Message);
    }

    [Fact]
    public void Deep_nesting_needs_no_stack() =>
        Assert.Single(
            Assert
                .Single(Read("(;SZ[9];B[ee]" + string.Concat(Enumerable.Repeat("(;", 500_000)) + new string(')', 500_001)))
                .GameOrThrow()
                .Moves
        );

    [Fact]
    public void Each_limit_is_refused_by_name()
    {
        Assert.Contains("over 20000 moves", Read($"(;SZ[9]{string.Concat(Enumerable.Repeat(";B[];W[]", 10_001))})")[0].Message);
        Assert.Contains("over 200,000 values", Read($"(;B[aa]{string.Concat(Enumerable.Repeat("C[x]", 200_001))})")[0].Message);
        var oversized = Read($"(;C[{new string('x', 17 << 20)}]){Good}");
        Assert.Contains("over 16 MB", oversized[0].Message);
        Assert.Equal("good", oversized[1].GameOrThrow().Black);
        Assert.Contains(
            "unpacks to over 100 times its size",
            Read(Pack(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat($"(;C[{new string('x', 1 << 20)}])", 40)))))[
                ^1
            ].Message
        );
        Assert.Contains("not SGF", Assert.Single(Read("\\HS\n\\[GAMETIME=1\\]")).Message);
    }

    private static byte[] Pack(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    private static List<SgfEntry> Read(string sgf) => Read(Encoding.UTF8.GetBytes(sgf));

    private static List<SgfEntry> Read(byte[] bytes) => [.. SgfReader.Read(new MemoryStream(bytes), "games.sgf")];
}
