using System.IO.Compression;
using Grpc.Core;
using RetrievalGoArena.Client;
using RetrievalGoArena.Retrieval.Segments;
using RetrievalGoArena.Server.Maintenance;
using RetrievalGoArena.Storage;
using RetrievalGoArena.Storage.Folder;
using Xunit.Abstractions;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

/// <summary>Starts a real server on each damaged folder. An exception that would be printed as a stack trace fails the test.</summary>
public sealed class DamageTests(ITestOutputHelper output)
{
    private const string Remedy = @"(?i)restore a backup|delete (it|that file|the memory)|run 'arena |update the arena";

    [Fact]
    public async Task A_token_that_no_client_could_send_is_refused_and_replaces_nothing()
    {
        await using var arena = await TestArena.StartAsync();
        const string WithSpace = "0123456789 abcdef0123456789";
        string sound = arena.Folder.Token("admin");
        Assert.Contains("without spaces", Assert.Throws<InputException>(() => arena.Folder.Token("admin", WithSpace)).Message);
        Assert.Equal(sound, arena.Folder.Token("admin"));
        File.WriteAllText(arena.Folder.In("admin.token"), WithSpace);
        Assert.Matches(Remedy, Assert.Throws<InputException>(() => arena.Folder.Token("admin")).Message);
    }

    [Fact]
    public async Task Damaged_in_200_ways_a_folder_gives_the_same_games_or_names_the_damage_and_a_remedy()
    {
        await using var arena = await TestArena.StartAsync();
        await FillAsync(arena);
        var whole = Folders.Read(arena.Folder.Path);
        Assert.All(["games.db", "games.log"], name => Assert.True(whole[name].Length > 100_000));
        string content = await ContentAsync(arena.Admin);
        string[] games = GamesIn(arena.Get<ArenaStore>());

        var random = new Random(1);
        var outcomes = new List<string>();
        foreach (var (name, way) in Plan([.. whole.Keys], random).Take(200))
        {
            var damaged = Damage(whole, name, way, random);
            var failure = await Record.ExceptionAsync(async () =>
            {
                outcomes.Add(await JudgeAsync(arena, damaged, content));

                // A salvage is slow, so only a share of the cases get one.
                if (name.StartsWith("games.", StringComparison.Ordinal) && outcomes.Count % 3 == 0)
                    CheckSalvage(damaged, games, losesNothing: way == Way.Flipped);
            });
            Assert.True(failure is null, $"Damage {outcomes.Count}, {name} {way}: {failure}");
        }

        output.WriteLine(string.Join(", ", outcomes.CountBy(outcome => outcome)));
        Assert.Equal((200, 3), (outcomes.Count, outcomes.Distinct().Count()));
    }

    /// <summary>Format 1 had no checksums, so a flipped bit may go unnoticed. It must still never crash a command.</summary>
    [Fact]
    public async Task Bits_flipped_before_the_upgrade_to_checksums_crash_nothing()
    {
        await using var arena = await TestArena.StartAsync();
        string fixture = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures/format-1.zip");
        ZipFile.ExtractToDirectory(fixture, arena.Files.In("old"));
        var whole = Folders.Read(arena.Files.In("old"));
        var random = new Random(1);
        var outcomes = new List<string>();
        for (int flip = 0; flip < 60; flip++)
        {
            var damaged = Damage(whole, "games.db", Way.Flipped, random);
            var failure = await Record.ExceptionAsync(async () => outcomes.Add(await JudgeAsync(arena, damaged, content: null)));
            Assert.True(failure is null, $"Flip {flip}: {failure}");
        }

        Assert.Contains("refused", outcomes);
    }

    private enum Way
    {
        Deleted,
        Emptied,
        Cut,
        Flipped,
    }

    /// <summary>Every file in every way, and then cuts and flips, most of them in the database and its log.</summary>
    private static IEnumerable<(string Name, Way Way)> Plan(string[] names, Random random)
    {
        foreach (string name in names)
            foreach (var way in Enum.GetValues<Way>())
                yield return (name, way);
        while (true)
        {
            string name = random.GetItems(["games.db", "games.log", names[random.Next(names.Length)]], 1)[0];
            yield return (name, random.Next(4) == 0 ? Way.Cut : Way.Flipped);
        }
    }

    private static Dictionary<string, byte[]> Damage(SortedDictionary<string, byte[]> whole, string name, Way way, Random random)
    {
        var damaged = new Dictionary<string, byte[]>(whole);
        byte[] bytes = [.. whole[name]];
        int place = random.Next(bytes.Length);
        if (way == Way.Flipped && bytes.Length > 0)
        {
            // Most of a page is unused zeros.
            while (bytes[place] == 0 && random.Next(100) > 0)
                place = random.Next(bytes.Length);
            bytes[place] ^= (byte)(1 << random.Next(8));
        }

        damaged[name] = way switch
        {
            Way.Emptied => [],
            Way.Cut => bytes[..place],
            _ => bytes,
        };
        if (way == Way.Deleted)
            damaged.Remove(name);
        return damaged;
    }

    /// <summary>Games both in the database and only in its log, with notes, a bot, an exclusion and several memory versions.</summary>
    private static async Task FillAsync(TestArena arena)
    {
        // Two starter games in place of a thousand make each check quick.
        await arena.RestartAsync(() =>
        {
            Directory.Delete(arena.Folder.In("memory"), recursive: true);
            using var small = new Scratch();
            Memories.Writer(small, SegmentBuilder.Merge([SegmentFile.Read(Agent.Shipped.ShippedFiles.StarterSegment())], (game, _) => game.Id >= -2));
            Folders.Write(arena.Folder.In("memory"), Folders.Read(small.In("memory")));
            return Task.CompletedTask;
        });
        string engines = Seat("learner", "retrieval", "visits = 2") + Seat("random", "random");
        await arena.Admin.RunAsync("name = 'played'\nrounds = 2\nmove_limit = 12" + engines);
        await arena.Admin.ImportAsync(RandomGames.Sgf(1, 90), "older");
        await arena.Admin.Index.RefreshIndexAsync(new());
        await arena.RestartAsync();
        arena.Admin.AddBot("bot");
        await arena.Admin.Exclusions.CreateExclusionAsync(new() { GameId = 50 });
        for (int batch = 0; batch < 3; batch++)
            await arena.Admin.ImportAsync(RandomGames.Sgf(100 + (4 * batch), 4), "newer");
    }

    /// <param name="content">What the folder must give if it gives anything. Null if that cannot be promised.</param>
    private static async Task<string> JudgeAsync(TestArena arena, Dictionary<string, byte[]> damaged, string? content)
    {
        try
        {
            await arena.RestartAsync(() => Task.Run(() => Folders.Write(arena.Files.In("data"), damaged)));
        }
        catch (InputException refusal)
        {
            Assert.Contains(arena.Files.In("data"), refusal.Message);
            Assert.Matches(Remedy, refusal.Message);
            return "refused";
        }

        var problems = (await arena.Admin.Maintenance.VerifyAsync(new())).Problems;
        Assert.All(problems, problem => Assert.Matches(Remedy, problem));
        try
        {
            string found = await ContentAsync(arena.Admin);
            Assert.Equal(content ?? found, found);
        }
        catch (RpcException refusal) when (problems.Count > 0 && refusal.StatusCode == StatusCode.InvalidArgument)
        {
            Assert.Matches(Remedy, refusal.Status.Detail);
        }

        return problems.Count > 0 ? "reported" : "unharmed";
    }

    private static async Task<string> ContentAsync(ArenaClient client)
    {
        using var export = client.Games.ExportGames(new());
        object[] parts =
        [
            .. await export.ResponseStream.ReadAllAsync().ToListAsync(),
            .. client.AllGames(),
            client.Ratings.ListRatings(new()),
            client.Engines.ListEngines(new()),
            client.Exclusions.ListExclusions(new()),
            client.Tournaments.ListTournaments(new()),
        ];
        return string.Join('\n', parts);
    }

    private static string[] GamesIn(ArenaStore store) => [.. store.Games.Rows.Select(row => store.Games.Read(row.Id).Sgf)];

    private static void CheckSalvage(Dictionary<string, byte[]> damaged, string[] games, bool losesNothing)
    {
        using var files = new Scratch();
        Folders.Write(files.In("damaged"), damaged);
        var report = FolderSalvage.Run(new DataFolder(files.In("damaged")), new DataFolder(files.In("new")), default);
        using var store = new ArenaStore(new DataFolder(files.In("new")));
        string[] saved = GamesIn(store);
        Assert.Equal(losesNothing ? games : games.Intersect(saved), saved);
        Assert.Equal((saved.Length, games.Length), (report.Saved, report.Stored));
    }
}
