using Grpc.Core;
using RetrievalGoArena.Client;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Tournaments.Formats;

namespace RetrievalGoArena.Cli.Output;

/// <summary>Follows a tournament in the terminal until play stops.</summary>
internal static class TournamentProgress
{
    private const int MostRoundsShown = 50;

    /// <summary>Watches a tournament that this command has started, and prints its standings. Returns the exit code.</summary>
    /// <param name="rounds">Where each round's standings go.</param>
    public static async Task<int> DriveAsync(
        ArenaClient client,
        Tournament tournament,
        TextWriter rounds,
        CancellationToken stop,
        TextWriter? standings = null
    )
    {
        var stopped = await PlayAsync(client, tournament, ShowRounds(client, tournament, rounds), stop);
        return stop.IsCancellationRequested ? ExitCode(stopped) : Conclude(client, stopped, standings ?? Console.Out);
    }

    /// <summary>Watches someone else's tournament, which Ctrl-C leaves running. Returns the exit code.</summary>
    public static async Task<int> WatchAsync(ArenaClient client, Tournament tournament, TextWriter rounds, CancellationToken stop) =>
        Conclude(client, await FollowAsync(client, tournament, ShowRounds(client, tournament, rounds), stop), Console.Out);

    /// <summary>Prints each game of a tournament that this command has started, so Ctrl-C pauses it.</summary>
    /// <param name="show">Hears of each event too.</param>
    /// <returns>The tournament as it is when play stops.</returns>
    public static async Task<Tournament> PlayAsync(
        ArenaClient client,
        Tournament tournament,
        Action<WatchTournamentResponse> show,
        CancellationToken stop
    )
    {
        try
        {
            return await FollowAsync(client, tournament, show, stop);
        }
        catch (Exception error) when (stop.IsCancellationRequested && error is RpcException or OperationCanceledException)
        {
            var paused = await client.Tournaments.PauseTournamentAsync(
                new() { Name = tournament.Name, Now = true },
                deadline: DateTime.UtcNow.AddSeconds(10),
                cancellationToken: CancellationToken.None
            );
            return paused.Tournament;
        }
    }

    /// <summary>Also says why, if play has stopped before the end.</summary>
    public static int ExitCode(Tournament stopped)
    {
        if (stopped.State == "finished")
            return CommandRunner.Done;
        string state = stopped switch
        {
            { State: "running" } => "The server stopped, and will go on when it starts again.",
            { State: "paused", Problem: "" } => $"Paused with {stopped.GamesPlayed} games stored. Run the same command again to go on.",
            _ => $"The tournament is {stopped.State}.",
        };
        Console.Error.WriteLine(PlainText.Lines($"{state} {stopped.Problem}"));
        return CommandRunner.Failed;
    }

    private static async Task<Tournament> FollowAsync(
        ArenaClient client,
        Tournament tournament,
        Action<WatchTournamentResponse> show,
        CancellationToken stop
    )
    {
        string total = tournament.GamesTotal > 0 ? $"/{tournament.GamesTotal}" : "";
        string engines = tournament.Format == FormatKind.Rating.Word() ? tournament.Engines[0] : string.Join(", ", tournament.Engines);
        Console.Error.WriteLine(
            $"{tournament.Name}: {tournament.Format} of {PlainText.Line(engines, 200)}, with {tournament.GamesPlayed}{total} games played."
        );
        using var call = client.Tournaments.WatchTournament(new() { Name = tournament.Name }, cancellationToken: stop);
        await foreach (var message in call.ResponseStream.ReadAllAsync(stop))
        {
            if (message.Game is { } game)
                Console.Error.WriteLine($"[{message.GamesPlayed}{total}] round {game.Round}: {Describe(client, game)}");
            if (message.HasNotice)
                Console.Error.WriteLine(PlainText.Lines(message.Notice));
            show(message);
            if (message.Stopped is { } stopped)
                return stopped;
        }

        return tournament;
    }

    private static Action<WatchTournamentResponse> ShowRounds(ArenaClient client, Tournament tournament, TextWriter output)
    {
        bool pairsOnDemand =
            Words.Parse<FormatKind>(tournament.Format) is { } kind && TournamentFormat.Create(kind).PairsOnDemand;
        bool showsRounds = tournament.Rounds is > 0 and <= MostRoundsShown && !pairsOnDemand;
        return message =>
        {
            if (message.Memory is { } memory && showsRounds)
                output.WriteLine(StandingsTable.Describe(memory) + '\n');
            if (message.HasRound && tournament.Sprt is not null && message.Round % 10 == 0)
            {
                var test = client.Tournaments.GetTournament(new() { Name = tournament.Name }).Tournament.Sprt;
                output.WriteLine(StandingsTable.Describe(test, tournament.Engines[0]));
            }

            if (message.HasRound && showsRounds && message.Round < tournament.Rounds)
            {
                output.WriteLine($"\nAfter round {message.Round} of {tournament.Rounds}");
                var scope = new RatingScope { Tournament = tournament.Name, ThroughRound = message.Round };
                LeaderboardText.PrintStandings(output, StandingsTable.Fetch(client, scope).Ratings, isExplained: false);
            }
        };
    }

    private static string Describe(ArenaClient client, Game game)
    {
        string line =
            $"{game.Black} (B) vs {game.White} (W): {game.Result} in {game.Moves} moves{(game.Repeat ? ", a repeat" : "")}";
        bool isFault = Words.Parse<EndReason>(game.Reason) is { } reason && reason.IsFault();
        if (!isFault)
            return line;
        string detail = client.Games.GetGame(new() { Id = game.Id }).Detail;
        return $"{line}. {PlainText.Line(detail)} See 'arena games show {game.Id}'.";
    }

    private static int Conclude(ArenaClient client, Tournament tournament, TextWriter output)
    {
        var table = StandingsTable.Fetch(client, new RatingScope { Tournament = tournament.Name });
        output.WriteLine(
            $"{(tournament.State == "finished" ? "Final standings" : "Standings")} of {tournament.Name}, after {tournament.GamesPlayed} games"
        );
        LeaderboardText.PrintStandings(output, table.Ratings, isExplained: true);
        if (tournament.Sprt is { } test)
            output.WriteLine(StandingsTable.Describe(test, tournament.Engines[0]));
        StandingsTable.Warn(table);
        return ExitCode(tournament);
    }
}
