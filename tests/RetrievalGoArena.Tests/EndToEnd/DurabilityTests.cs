using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

public sealed class DurabilityTests : IDisposable
{
    private readonly Scratch _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Killed_ten_times_a_tournament_ends_with_each_game_stored_once()
    {
        _home.Write(
            "t.toml",
            "name = 't'\nrounds = 20\nconcurrency = 2\nmove_limit = 12"
                + Seat("learner", "retrieval", "visits = 2")
                + Mock("slow", "stones=0", "think=20")
                + Seat("random", "random")
        );
        var (random, announced) = (new Random(1), 0);
        for (int kills = 0; kills < 10; kills++)
        {
            using var run = _home.Start("run", "t.toml");
            await run.UntilAsync("] round");
            Assert.InRange(Played(run.Errors, @"with (\d+)/120"), announced, 119);
            await Task.Delay(random.Next(250));
            run.Kill();
            announced = Played(run.Errors, @"\[(\d+)/120");
        }

        await _home.OutputAsync("run", "t.toml");
        Assert.Equal(
            Enumerable.Range(1, 120),
            (await _home.ListAsync("games", "list")).Select(game => game.Number("number")).Order()
        );
        Assert.Contains("all is well", await _home.OutputAsync("verify"));
        Assert.Contains("from 1,120 games,", await _home.OutputAsync("index", "status"));
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task No_descendant_outlives_the_arena_and_no_dropped_game_is_scored(bool isKilled)
    {
        Outside.Linux();
        _home.Write(
            "t.toml",
            "name = 't'" + Mock("stuck", "fault=hang", "ignores-quit", $"family={_home.In("ids")}") + Seat("random", "random")
        );
        using var run = _home.Start("run", "t.toml");
        await Eventually.HoldsAsync(() => File.Exists(_home.In("ids")));
        await run.UntilAsync("games played");
        int[] family = [.. File.ReadAllText(_home.In("ids")).Split(' ').Select(int.Parse)];
        Assert.All(family, id => Assert.True(Outside.IsAlive(id)));
        if (isKilled)
            run.Kill();
        else
            Assert.EndsWith("Paused with 0 games stored. Run the same command again to go on.\n", (await run.StopAsync()).Errors);
        await Eventually.HoldsAsync(() => !family.Any(Outside.IsAlive));
        Assert.Empty(await _home.ListAsync("games", "list"));
    }

    [SkippableFact]
    public async Task A_game_is_flushed_to_disk_before_it_is_announced()
    {
        string strace = Outside.Program("strace");
        _home.Write("t.toml", "name = 'traced'\ngames_per_pair = 5" + Mock("a", "think=20") + Mock("b"));
        await RunningProgram.RunAsync(
            [
                strace,
                "-f",
                "--seccomp-bpf",
                "-y",
                "-s",
                "8200",
                "-e",
                "trace=pwrite64,fsync,write",
                "-o",
                "trace",
                RunningProgram.Built("arena"),
                "run",
                "t.toml",
            ],
            folder: _home.Path
        );
        var calls = File.ReadLines(_home.In("trace")).ToList();
        for (int game = 1; game <= 5; game++)
        {
            int written = calls.FindIndex(call => call.Contains("games.log>") && call.Contains($"GN[traced {game}]"));
            int flushed = calls.FindIndex(written + 1, call => Regex.IsMatch(call, @"fsync\(\d+<.*games\.log>"));
            int announced = calls.FindIndex(call => call.Contains($"\"[{game}/5] round"));
            Assert.True(
                written >= 0 && written < flushed && flushed < announced,
                $"Game {game}: written at {written}, flushed at {flushed}, announced at {announced}."
            );
        }
    }

    [Fact]
    public async Task A_backup_taken_during_play_restores_to_the_same_games_ratings_and_neighbours()
    {
        using var server = await ServedArena.StartAsync(_home.In("arena-data"));
        await server.Admin.RunAsync(
            "name = 'first'\nrounds = 2\nmove_limit = 20" + Seat("learner", "retrieval", "visits = 4") + Seat("random", "random")
        );
        server.Admin.Create("name = 'busy'\nformat = 'ladder'" + Mock("a", "think=2") + Mock("b"));
        await Eventually.HoldsAsync(() => server.Admin.AllGames("busy").Count > 3);
        await _home.OutputAsync("backup", "copy.zip");
        Assert.Contains("all is well", await _home.OutputAsync("restore", "copy.zip", "--data", "restored"));

        var restored = await _home.ListAsync("games", "list", "--data", "restored");
        Assert.InRange(restored.Count, 8, server.Admin.AllGames().Count - 1);
        Assert.StartsWith(
            await _home.OutputAsync("games", "export", "--data", "restored"),
            await _home.OutputAsync("games", "export")
        );
        foreach (
            string[] question in new[]
            {
                ["ratings", "--tournament", "first", "--json"],
                new[] { "index", "neighbours", "--json" },
            }
        )
            Assert.Equal(await _home.OutputAsync(question), await _home.OutputAsync([.. question, "--data", "restored"]));
        Assert.Contains("is not empty", (await _home.ArenaAsync("restore", "copy.zip", "--data", "restored")).Errors);
    }

    [Fact]
    public async Task Verify_finds_a_game_that_was_changed_before_its_folder_had_checksums()
    {
        string fixture = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures/format-1.zip");
        ZipFile.ExtractToDirectory(fixture, _home.In("arena-data"));
        string database = File.ReadAllText(_home.In("arena-data/games.db"), Encoding.Latin1);
        File.WriteAllText(_home.In("arena-data/games.db"), database.Replace("KM[7]", "KM[6]"), Encoding.Latin1);
        var outcome = await _home.ArenaAsync("verify");
        Assert.Equal(1, outcome.Code);
        Assert.Matches(@"^Game \d does not match", outcome.Output);
        var backup = await _home.ArenaAsync("backup", "copy.zip");
        Assert.Equal(1, backup.Code);
        Assert.Contains("keep the older backups", backup.Errors);
    }

    [Fact]
    public async Task A_folder_from_a_newer_release_is_refused_untouched()
    {
        _home.Write("arena-data/arena.json", "{ \"format\": 3 }");
        Assert.Contains("from a newer release", (await _home.ArenaAsync("games", "list")).Errors);
        Assert.Single(Directory.GetFileSystemEntries(_home.In("arena-data")));
    }

    /// <summary>The fixture was written by the first build of its format, with two starter games to keep it small. It is never made again.</summary>
    [Fact]
    public async Task A_folder_of_format_1_opens_whole()
    {
        string fixtures = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures");
        ZipFile.ExtractToDirectory(Path.Combine(fixtures, "format-1.zip"), _home.In("arena-data"));
        Assert.Equal(File.ReadAllText(Path.Combine(fixtures, "format-1.sgf")), await _home.OutputAsync("games", "export"));
        Assert.Equal(
            File.ReadAllText(Path.Combine(fixtures, "format-1.json")),
            await _home.OutputAsync("games", "list", "--json")
        );
        Assert.Equal("old-bot", Assert.Single(await _home.ListAsync("engines", "list")).GetProperty("name").GetString());
        await _home.OutputAsync("index", "refresh");
        var neighbours = await _home.ListAsync("index", "neighbours", "A9", "J1");
        Assert.Equal((3, true), (neighbours[0].Number("game"), neighbours[0].GetProperty("exact").GetBoolean()));
        Assert.Contains("all is well", await _home.OutputAsync("verify"));
        Assert.Equal(
            ["cancelled", "collection", "finished"],
            (await _home.ListAsync("tournaments", "list"))
                .Select(tournament => tournament.GetProperty("state").GetString())
                .Order()
        );
    }

    /// <summary>The same folder after an analysed tournament, an exclusion and a pin. It is never made again either.</summary>
    [Fact]
    public async Task A_folder_with_segments_of_format_2_opens_whole()
    {
        string fixture = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures/segment-format-2.zip");
        Assert.Contains("all is well", await _home.OutputAsync("restore", fixture));
        Assert.Equal("7", Assert.Single(await _home.ListAsync("exclusions", "list")).GetProperty("subject").GetString());
        var pinned = Agent.Shipped.ShippedFiles.ReadMemory(_home.In("arena-data"));
        Assert.Equal((3, "learner"), (pinned.Version, pinned.Segments[^1].Games[^2].Black.Name));
        Assert.Contains(pinned.Segments[^1].Games.SelectMany(game => game.Stats), said => said.IsAnalysis);
    }

    /// <summary>That folder again, after a 7x7 tournament with a KataGo analyst and a short study. It is never made again either.</summary>
    [Fact]
    public async Task A_folder_with_segments_of_format_3_opens_whole()
    {
        string fixture = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures/segment-format-3.zip");
        Assert.Contains("all is well", await _home.OutputAsync("restore", fixture));
        var seven = Agent.Shipped.ShippedFiles.ReadMemory(_home.In("arena-data")).OfSize(7);
        var games = seven.Segments.SelectMany(segment => segment.Games).ToList();
        Assert.Equal((2, 3, 5), (games.Count(game => game.Policy.Length > 0), games.Count(game => game.IsStudy), seven.Book.Count));
        Assert.Equal([61, 15], seven.Segments.Select(segment => Assert.Single(segment.Shapes).Shapes.Length));
        Assert.Equal(0, games[0].Black.Lead);
    }

    private static int Played(string progress, string pattern) =>
        int.Parse(Regex.Matches(progress, pattern)[^1].Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture);
}
