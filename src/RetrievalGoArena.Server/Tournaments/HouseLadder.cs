using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Agent.Players;
using RetrievalGoArena.Engines.Definitions;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Configuration;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Tournaments;

/// <summary>Gives a bot games as soon as it connects, by starting a ladder for each of its sizes that has no open one.</summary>
internal sealed class HouseLadder(ArenaStore store, BotRegistry bots, TournamentManager tournaments, ILogger<HouseLadder> logger)
    : IHostedService
{
    /// <summary>The size for a bot that names none.</summary>
    private const int UsualSize = 9;

    /// <summary>The sizes that the shipped agent plays.</summary>
    public static IReadOnlyList<int> Sizes =>
        BuiltInEngines.ModelOf(new EngineSpec("retrieval", EngineKind.Retrieval), Go.Boards.Grid.MaxSize)!.Sizes;

    public static string NameFor(int size) => size == UsualSize ? "ladder" : $"ladder-{size}x{size}";

    /// <summary>The other sizes take only bots that ask for them, since a bot that names none may never have met them.</summary>
    public static string Settings(int size) =>
        $$"""
            name = "{{NameFor(size)}}"
            format = "ladder"
            size = {{size}}
            house_games = false
            size_on_request = {{(size == UsualSize ? "false" : "true")}}
            concurrency = 2
            clock = { kind = "absolute", main = {{60 * Minutes(size)}}, lag = 0.25 }
            engine = [
              { name = "retrieval", kind = "retrieval", visits = 200 },
              {{string.Join(", ", References.On(size).Select(TableOf))}}
            ]
            """;

    /// <summary>Gives a house ladder that was anchored on baseline the references instead. Its games stay as they are.</summary>
    public static void MoveToFixedScale(ArenaStore store)
    {
        foreach (var ladder in store.Tournaments.Where(tournament => IsAnchoredOnBaseline(tournament.Config)))
        {
            // Its unplayed games name engines that are leaving.
            foreach (var plan in store.Plans.Where(plan => plan.Tournament == ladder.Id))
                store.Plans.Delete(plan.Id, flush: false);
            var engines = FileFor(ladder.Config!.Size).Read([], (_, _) => { }).Engines;
            store.Tournaments.Save(ladder with { Config = ladder.Config with { Anchor = null, AnchorElo = 0, Engines = engines } });
        }
    }

    public Task StartAsync(CancellationToken cancellationToken)
    {
        bots.VisitorArrived += CreateIfNeeded;
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        bots.VisitorArrived -= CreateIfNeeded;
        return Task.CompletedTask;
    }

    private static bool IsAnchoredOnBaseline(TournamentConfig? config) =>
        config is { Open: true, HouseGames: false, Anchor: "baseline", AnchorElo: 2500, Size: >= References.SmallestSize }
        && config.Name == NameFor(config.Size)
        && config.Engines.Select(engine => engine.Name).SequenceEqual(["random", "uct", "baseline", "retrieval"]);

    private static string TableOf(Reference reference) => $$"""{ name = "{{reference.Name}}", kind = "reference", level = {{reference.Level}} }""";

    private static TournamentFile FileFor(int size) => new(Settings(size), "the house ladder", AppContext.BaseDirectory);

    /// <summary>Five on 9x9, and one more for each further line.</summary>
    private static int Minutes(int size) => Math.Max(5, size - 4);

    private void CreateIfNeeded(Hello hello)
    {
        // A ladder that the admin has paused or cancelled stays so.
        bool Exists(int size) =>
            store.Tournaments.Any(tournament =>
                tournament.Name == NameFor(size)
                || (
                    tournament is { Config: { Open: true } config, State: TournamentState.Running }
                    && (config.Size == size || (hello.BoardSizes.Count == 0 && !config.SizeOnRequest))
                )
            );
        foreach (int size in hello.BoardSizes.DefaultIfEmpty(UsualSize).Distinct().Where(size => !Exists(size)))
            _ = Task.Run(() => CreateAsync(size));
    }

    private async Task CreateAsync(int size)
    {
        try
        {
            if (Sizes.Contains(size))
                await tournaments.CreateAsync(FileFor(size), []);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            logger.HouseLadderFailed(PlainText.Line(error.Message));
        }
    }
}
