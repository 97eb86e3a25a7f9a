using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Storage.Games;
using RetrievalGoArena.Storage.Records;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Games;

/// <summary>Which games to list. What is left out does not narrow the list, though study lines are listed only by tournament.</summary>
/// <param name="Outcome">"black", "white", "draw" or "fault".</param>
internal sealed record GameFilter(
    string? Tournament = null,
    string? Engine = null,
    string? Opponent = null,
    string? Outcome = null
);

/// <summary>Finds stored games and describes them by name.</summary>
internal sealed class GameViews(ArenaStore store)
{
    private readonly Dictionary<int, int> _counts = [];
    private int _counted;
    private int _studyLines;

    public StoredTournament? FindTournament(string name) =>
        store.Tournaments.FirstOrDefault(tournament => tournament.Name == name);

    public StoredTournament Tournament(string name) =>
        FindTournament(name)
        ?? throw new RefusalException(
            StatusCode.NotFound,
            $"There is no tournament called '{name}': {Words.Suggest(name, store.Tournaments.Select(tournament => tournament.Name))}"
        );

    public StoredGame Game(int id) =>
        store.Games.Find(id)
        ?? throw new RefusalException(StatusCode.NotFound, $"There is no game {id}: list the games to see their ids.");

    /// <summary>A stored game, or with a negative id a starter game.</summary>
    public Go.Games.GameRecord Record(int id) =>
        id < 0 && ShippedFiles.StarterGames.ElementAtOrDefault(-1 - id) is { } starter ? starter : Game(id).Parse();

    /// <param name="from">The id to start at.</param>
    public IEnumerable<GameRow> Find(GameFilter filter, bool newestFirst = false, int? from = null)
    {
        int? tournament = string.IsNullOrEmpty(filter.Tournament) ? null : Tournament(filter.Tournament).Id;
        var engine = VersionsOf(filter.Engine);
        var opponent = VersionsOf(filter.Opponent);
        var rows = store.Games.Rows;
        static bool Allows(HashSet<int>? versions, int player) => versions is null || versions.Contains(player);
        bool Sides(int own, int other) => Allows(engine, own) && Allows(opponent, other);
        int first = newestFirst ? Math.Min(from ?? rows.Count, rows.Count) : from ?? 1;
        int step = newestFirst ? -1 : 1;
        for (int id = first; id >= 1 && id <= rows.Count; id += step)
        {
            var row = rows[id - 1];
            bool hasOutcome = filter.Outcome switch
            {
                "black" => row.Winner == Go.Boards.Stone.Black,
                "white" => row.Winner == Go.Boards.Stone.White,
                "draw" => row.ResultKind == Go.Games.ResultKind.Draw,
                "fault" => row.Reason.IsFault(),
                _ => true,
            };
            bool isInTournament = tournament is null ? row.Reason != EndReason.Study : row.Tournament == tournament;
            if (hasOutcome && isInTournament && (Sides(row.Black, row.White) || Sides(row.White, row.Black)))
                yield return row;
        }
    }

    /// <summary>How many games a tournament has stored.</summary>
    public int CountIn(int tournament)
    {
        lock (_counts)
        {
            CountNewRows();
            return _counts.GetValueOrDefault(tournament);
        }
    }

    /// <summary>How many games are stored, without the lines of study.</summary>
    public int CountPlayed()
    {
        lock (_counts)
        {
            CountNewRows();
            return _counted - _studyLines;
        }
    }

    public Game Describe(GameRow row) =>
        new()
        {
            Id = row.Id,
            Tournament = store.Tournaments[row.Tournament].Name,
            Round = row.Round,
            Number = row.Number,
            Black = store.Players[row.Black].Name,
            White = store.Players[row.White].Name,
            Size = row.Size,
            Komi = row.Komi,
            Result = row.Result.ToString(),
            Reason = row.Reason.Word(),
            Moves = row.Moves,
            BlackMemory = row.BlackMemory,
            WhiteMemory = row.WhiteMemory,
            Repeat = row.IsRepeat,
            Time = Timestamp.FromDateTimeOffset(row.Time),
            Date = store.Games.DateOf(row)?.ToString() ?? "",
        };

    /// <summary>Each row is counted once, when it is first asked about.</summary>
    private void CountNewRows()
    {
        var rows = store.Games.Rows;
        foreach (var row in rows[_counted..])
        {
            _counts[row.Tournament] = _counts.GetValueOrDefault(row.Tournament) + 1;
            _studyLines += row.Reason == EndReason.Study ? 1 : 0;
        }

        _counted = rows.Count;
    }

    private HashSet<int>? VersionsOf(string? name) =>
        string.IsNullOrEmpty(name) ? null : [.. store.Players.Where(player => player.Name == name).Select(player => player.Id)];
}
