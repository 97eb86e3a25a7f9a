using CsCheck;
using RetrievalGoArena.Engines.Processes;

namespace RetrievalGoArena.Tests;

/// <summary>What is written means to other programs what it means to the arena.</summary>
public class SgfExportTests
{
    private static readonly GameRecord HandicapGame = new()
    {
        Size = 9,
        Komi = 0.5,
        Handicap = 3,
        SetUp = Handicap.Stones(9, 3),
        FirstToPlay = Stone.White,
    };

    [Theory]
    [InlineData("RU[Chinese]", 77.5)]
    [InlineData("RU[AGA]", 78.5)]
    [InlineData("RU[koSIMPLEscoreAREAtaxNONEsui0whbN-1]", 78.5)]
    [InlineData("RU[NZ]", 80.5)]
    [InlineData("", 80.5)]
    [InlineData("RU[Chinese]EV[cup]RO[1]GN[cup 4]DT[2026-01-05]", 80.5)] // As version 0.1 wrote its own games.
    public void White_gets_the_compensation_that_the_rules_give(string properties, double lead)
    {
        var game = SgfReader.Parse($"(;GM[1]FF[4]CA[UTF-8]SZ[9]KM[0.5]HA[3]PB[a]PW[b]{properties}AB[cc][cg][gc]PL[W])");
        Assert.Equal(lead, game.AreaScore());
        Assert.Equal(lead, SgfReader.Parse(SgfWriter.Write(game with { Properties = [.. game.Properties.Take(1)] })).AreaScore());
    }

    [Fact]
    public void Rules_and_dead_stones_read_back_the_same() =>
        Gen.Select(Gen.Int[0, 9999], Gen.Enum<KoRule>(), Gen.Bool, Gen.Bool, Gen.Enum<HandicapCompensation>())
            .Check(200, test =>
            {
                var (seed, ko, suicide, territory, compensation) = test;
                var game = RandomGames.One(seed, moves: seed % 60, size: 7, new Rules(ko, suicide));
                var board = game.FinalBoard();
                game = game with
                {
                    IsTerritory = territory,
                    Compensation = compensation,
                    DeadStones = board.ChainsWhere(point => board.ChainOf(point) % 3 == 0).ToArray(),
                };
                var read = SgfReader.Parse(SgfWriter.Write(game));
                Assert.Equal((game.Rules, territory, compensation), (read.Rules, read.IsTerritory, read.Compensation));
                Assert.Equal(game.DeadStones, read.DeadStones);
            });

    [Fact]
    public void Dead_stones_are_written_as_the_other_sides_territory()
    {
        var game = Tables.Position(Stone.Black, "OXO.", ".XO.", ".XO.", ".XO.") with { DeadStones = [0] };
        Assert.EndsWith("TB[aa][ab][ac][ad]TW[da][db][dc][dd])", SgfWriter.Write(game));
        Assert.Equal([0], SgfReader.Parse("(;SZ[4]AB[ba:bd]AW[aa][ca:cd];B[]TB[aa:ad]TW[da:dd];W[])").DeadStones);
        Assert.Empty(SgfReader.Parse("(;SZ[4]AB[ba:bd]AW[aa][ca:cd]TB[aa:ad];B[ac])").DeadStones);
    }

    [SkippableFact]
    public async Task KataGo_reads_the_rules_that_were_played()
    {
        string? model = Environment.GetEnvironmentVariable("KATAGO_MODEL");
        Outside.KataGo();
        using var files = new Scratch();
        var games = (
            from ko in Enum.GetValues<KoRule>()
            from suicide in new[] { false, true }
            from territory in new[] { false, true }
            from compensation in Enum.GetValues<HandicapCompensation>()
            select HandicapGame with
            {
                Rules = new Rules(ko, suicide),
                IsTerritory = territory,
                Compensation = compensation,
                Properties = [new("RU", SgfRules.Name(new Rules(ko, suicide), territory, compensation))],
            }
        ).ToList();
        foreach (var (index, game) in games.Index())
            files.Write($"{index}.sgf", SgfWriter.Write(game));
        files.Write(
            "gtp.cfg",
            "rules=chinese\nlogAllGTPCommunication=false\nlogSearchInfo=false\nlogToStderr=false\n"
                + "numSearchThreads=1\nmaxVisits=1\n"
        );
        var outcome = await RunningProgram.RunAsync(
            [Programs.Find("katago")!, "gtp", "-model", model!, "-config", "gtp.cfg"],
            string.Concat(games.Select((_, index) => $"loadsgf {index}.sgf\nkata-get-rules\n")),
            folder: files.Path
        );

        string[] answers = [.. outcome.Output.Split('\n').Where(line => line.StartsWith("= {", StringComparison.Ordinal))];
        Assert.Equal(games.Count, answers.Length);
        foreach (var (game, answer) in games.Zip(answers))
        {
            string bonus = new[] { "0", "N-1", "N" }[(int)game.Compensation];
            Assert.Contains($"\"ko\":\"{game.Rules.Ko.ToString().ToUpperInvariant()}\"", answer);
            Assert.Contains($"\"scoring\":\"{(game.IsTerritory ? "TERRITORY" : "AREA")}\"", answer);
            Assert.Contains($"\"suicide\":{(game.Rules.Suicide ? "true" : "false")}", answer);
            Assert.Contains($"\"tax\":\"{(game.IsTerritory ? "SEKI" : "NONE")}\"", answer);
            Assert.Contains($"\"whiteHandicapBonus\":\"{bonus}\"", answer);
        }
    }

    [Theory]
    [InlineData("(;C[one];C[two];B[aa])", "C[one\ntwo];B[aa]")]
    [InlineData("(;AP[Go:Editor:1.2])", "AP[Go:Editor\\:1.2]")]
    [InlineData("(;AP[Go\\:Editor\\\\:1.2])", "AP[Go\\:Editor\\\\:1.2]")]
    [InlineData("(;AP[editor])", "AP[editor:]")]
    [InlineData("(;EV[cup]EV[cup]EV[final])", "EV[cup]GC[EV: final]")]
    [InlineData("(;TM[60]OT[0 absolute])", "TM[60]")]
    [InlineData("(;TM[two hours]TE[title match]DT[]RE[])", "GC[TM: two hours\nTE: title match]")]
    [InlineData("(;CR[aa][bb]LB[cc:a:b])", "CR[aa][bb]LB[cc:a\\:b]")]
    [InlineData("(;RE[adjourned])", "RE[adjourned]")]
    public void Properties_are_written_as_FF4_allows(string read, string written)
    {
        string sgf = SgfWriter.Write(SgfReader.Parse(read));
        Assert.Equal($"(;GM[1]FF[4]CA[UTF-8]SZ[19]KM[0]{written})", sgf);
        Assert.Equal(sgf, SgfWriter.Write(SgfReader.Parse(sgf)));
    }

    [Fact]
    public void Control_characters_are_neither_read_nor_written()
    {
        Assert.Contains("PB[a [2Jb c]", SgfWriter.Write(HandicapGame with { Black = "a\u001b[2Jb\u009bc" }));
        var entry = Assert.Single(SgfReader.Read("(;PW[a\u0007b])", "bell.sgf"));
        Assert.Equal("a b", entry.Game!.White);
        Assert.Contains("PW has control characters", entry.Remark);
    }
}
