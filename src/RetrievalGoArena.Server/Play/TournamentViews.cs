using Google.Protobuf.WellKnownTypes;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.Tournaments.Scheduling;
using RetrievalGoArena.V1;
using SprtTest = RetrievalGoArena.Tournaments.Ratings.Sprt;

namespace RetrievalGoArena.Server.Play;

/// <summary>Describes tournaments from their stored games.</summary>
internal sealed class TournamentViews(ArenaStore store)
{
    private readonly Dictionary<int, int> _counts = [];
    private int _counted;

    /// <summary>In the order in which they were stored.</summary>
    public List<GameOutcome> Outcomes(StoredTournament tournament) =>
        [
            .. store
                .Games.Rows.Where(row => row.Tournament == tournament.Id)
                .Select(row => new GameOutcome(
                    row.Number,
                    row.Round,
                    store.Players[row.Black].Name,
                    store.Players[row.White].Name,
                    row.BlackScore
                )),
        ];

    public SprtTest? Test(StoredTournament tournament) =>
        tournament.Config?.Sprt is null ? null : SprtTest.Replay(tournament.Config, Outcomes(tournament));

    public Tournament Describe(StoredTournament tournament)
    {
        var (config, test) = (tournament.Config, Test(tournament));
        return new Tournament
        {
            Name = tournament.Name,
            Format = config?.Format.Word() ?? "",
            State = tournament.State.Word(),
            Problem = tournament.Problem,
            Engines = { config?.Engines.Select(engine => engine.Name) ?? [] },
            Rounds = config?.Rounds ?? 0,
            GamesPlayed = GamesIn(tournament.Id),
            GamesTotal = (config?.Rounds * config?.GamesInRound()) ?? 0,
            Created = Timestamp.FromDateTimeOffset(tournament.Created),
            Sprt = test is null
                ? null
                : new Sprt
                {
                    Elo0 = test.Settings.Elo0,
                    Elo1 = test.Settings.Elo1,
                    Llr = test.Llr,
                    Lower = test.Lower,
                    Upper = test.Upper,
                    Pairs = { test.Pairs },
                    Verdict = test.Verdict.Word(),
                },
        };
    }

    /// <summary>Each row is counted once, when it is first asked about.</summary>
    public int GamesIn(int tournament)
    {
        lock (_counts)
        {
            for (var rows = store.Games.Rows; _counted < rows.Count; _counted++)
                _counts[rows[_counted].Tournament] = _counts.GetValueOrDefault(rows[_counted].Tournament) + 1;
            return _counts.GetValueOrDefault(tournament);
        }
    }
}
