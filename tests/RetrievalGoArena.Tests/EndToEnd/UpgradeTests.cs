using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Grpc.Core;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.Storage;
using static RetrievalGoArena.Tests.ArenaCalls;

namespace RetrievalGoArena.Tests;

/// <summary>
/// The fixture was written by commit 9212b53, and is never made again. Its tournament 'paused' has 7 of 18 games, and an engine
/// frozen on version 2 of the memory's 3. Beside the folder is what that commit printed for it.
/// </summary>
public class UpgradeTests
{
    private const string StarterSegment = "d307ad57f93ed8b04d3011462c0dc2b1";

    private static readonly string Fixture = Path.Combine(Outside.Repository, "tests/RetrievalGoArena.Tests/Fixtures/release-0.1.0");

    [Fact]
    public async Task The_first_releases_folder_opens_whole()
    {
        using var home = new Scratch();
        CopyTo(home.In("arena-data"));
        Assert.Equal(Text("games.sgf"), await home.OutputAsync("games", "export"));
        var before = JsonNode.Parse(Text("ratings.json"))!.AsArray();
        var now = JsonNode.Parse(await home.OutputAsync("ratings", "--json"))!.AsArray();
        Assert.Equal(before.Count, now.Count);
        Assert.All(before.Zip(now), rows =>
            Assert.All(rows.First!.AsObject(), cell => Assert.True(JsonNode.DeepEquals(cell.Value, rows.Second![cell.Key]), $"{cell.Key}: {rows.Second}"))
        );
        Assert.Contains("all is well", await home.OutputAsync("verify"));
    }

    [Fact]
    public async Task Every_version_of_its_memory_answers_lookups()
    {
        await using var arena = await OpenAsync();
        var versions = arena.Admin.Index.ListIndexVersions(new()).Versions;
        Assert.Equal([(1, 1000), (2, 1002), (3, 1011)], versions.Select(version => (version.Version, (int)version.Games)));
        foreach (int version in versions.Select(kept => kept.Version))
        {
            arena.Admin.Index.PinIndex(new() { Version = version });
            var found = arena.Admin.Index.FindNeighbours(new() { Moves = { "E5", "A1" }, Count = 5 });
            Assert.Equal((version, 5), (found.Version, found.Neighbours.Count));
        }
    }

    [Fact]
    public async Task Its_paused_tournament_goes_on_with_the_frozen_memory_and_names_the_engines_that_are_now_other_versions()
    {
        await using var arena = await OpenAsync();
        arena.Admin.Tournaments.ResumeTournament(new() { Name = "paused" });
        var events = await arena.Admin.WatchAsync("paused");

        Assert.Equal("finished", events[^1].Stopped.State);
        var games = arena.Admin.AllGames("paused");
        Assert.Equal(Enumerable.Range(1, 18), games.Select(game => game.Number).Order());
        Assert.Equal([2], games.Where(game => game.Black == "frozen").Select(game => game.BlackMemory).Distinct());

        // Whichever networks ship, an engine is named exactly if it now has two ratings.
        var ratings = arena.Admin.Ratings.ListRatings(new() { Scope = new() { Tournament = "paused" } }).Ratings;
        foreach (string engine in new[] { "frozen", "baseline", "random" })
        {
            int notices = events.Count(message => message.Notice.Contains($"'{engine}' is another version"));
            Assert.Equal(1 + notices, ratings.Count(rating => rating.Engine == engine));
        }
    }

    [Fact]
    public async Task A_built_in_engine_that_an_upgrade_changed_is_rated_apart_but_a_changed_setting_is_refused()
    {
        await using var arena = await OpenAsync();
        var players = arena.Get<ArenaStore>().Players;
        var baseline = players.Single(player => player.Name == "baseline");
        players.Save(baseline with { Fingerprint = baseline.Fingerprint with { Hash = "0123456789abcdef" } });
        await arena.RestartAsync();

        var refusal = await TestArena.RefusedAsync(StatusCode.FailedPrecondition, () =>
            arena.Admin.RunAsync(Text("paused.toml").Replace("visits = 8", "visits = 9"))
        );
        Assert.Contains("engine 'baseline': visits was 8, now 9", refusal.Message);
        var resumed = arena.Admin.Tournaments.CreateTournament(new() { Toml = Text("paused.toml") });
        Assert.Contains(
            "engine 'baseline' is another version since the arena was upgraded, so its new games are rated apart",
            resumed.Changes
        );
        await arena.Admin.WatchAsync("paused");
        var ratings = arena.Admin.Ratings.ListRatings(new()).Ratings.Where(rating => rating.Engine == "baseline");
        Assert.Equal([("baseline@1", 5), ("baseline@2", 7)], ratings.Select(rating => (rating.Name, rating.Games)).Order());
    }

    [Fact]
    public void An_upgrade_explains_a_change_only_while_the_users_own_model_is_the_one_that_played()
    {
        var own = new EngineSpec("own", EngineKind.Baseline) { Model = ShippedFiles.ModelOf(EngineKind.Baseline) };
        string[] played = [EngineFingerprint.Of(own, "0.1.0", BuiltInEngines.ModelOf(own)!.Hash).Hash];
        Assert.True(EngineUpgrades.Explains(own, own, played, frozenMemory: 0));
        Assert.False(EngineUpgrades.Explains(own, own with { Model = ShippedFiles.KeyModel }, played, frozenMemory: 0));
        Assert.False(EngineUpgrades.Explains(own, own with { Model = null }, played, frozenMemory: 0));
    }

    [Fact]
    public async Task Its_bot_plays_with_the_old_token()
    {
        await using var arena = await OpenAsync();
        using var stop = new CancellationTokenSource();
        var playing = arena.Client(Text("old-bot.token").Trim()).PlayAsync(_ => "pass", cancel: stop.Token);
        await arena.Admin.RunAsync("name = 'new'\nsize = 5\nbot_wait = 60" + Seat("old-bot", "remote") + Seat("random", "random"));
        Assert.Equal(["counted", "counted"], arena.Admin.AllGames("new").Select(game => game.Reason));
        await stop.CancelAsync();
        await playing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    private static string Text(string name) => File.ReadAllText(Path.Combine(Fixture, name));

    private static async Task<TestArena> OpenAsync()
    {
        var arena = await TestArena.StartAsync();
        await arena.RestartAsync(() =>
        {
            Directory.Delete(arena.Files.In("data"), recursive: true);
            CopyTo(arena.Files.In("data"));
            return Task.CompletedTask;
        });
        return arena;
    }

    private static void CopyTo(string folder)
    {
        string source = Path.Combine(Fixture, "data");
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(folder, Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        // The release copied its starter segment into the folder. A segment is named by its hash, so this is that very file.
        byte[] starter = ShippedFiles.StarterSegment();
        Assert.True(
            Convert.ToHexStringLower(SHA256.HashData(starter)).StartsWith(StarterSegment, StringComparison.Ordinal),
            $"starter.segment has changed: put commit 9212b53's into the fixture as {StarterSegment}.segment, and drop this copy."
        );
        File.WriteAllBytes(Path.Combine(folder, "memory", "segments", $"{StarterSegment}.segment"), starter);
    }
}
