using Microsoft.Extensions.Logging.Console;

namespace RetrievalGoArena.Server.Common;

/// <summary>Every log message. Text from users and engines is made plain before it gets here.</summary>
internal static partial class Logs
{
    public static ILoggingBuilder ToStandardError(this ILoggingBuilder logging, LogLevel level, bool json)
    {
        logging.SetMinimumLevel(level).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        foreach (string library in new[] { "Microsoft", "Hangfire", "Grpc" })
            logging.AddFilter(library, LogLevel.Error);

        // A failure to start and a full disk are each reported once, in a sentence. Grpc logs every client that hangs up as
        // an error.
        string[] repeaters =
        [
            "Microsoft.Extensions.Hosting",
            "Microsoft.Extensions.Diagnostics.HealthChecks",
            "Grpc.AspNetCore.Server",
        ];
        foreach (string repeater in repeaters)
            logging.AddFilter(repeater, LogLevel.None);
        if (json)
        {
            return logging.AddJsonConsole(format =>
            {
                format.TimestampFormat = "O";
                format.UseUtcTimestamp = true;
            });
        }

        return logging.AddSimpleConsole(format =>
        {
            format.SingleLine = true;
            format.TimestampFormat = "yyyy-MM-dd HH:mm:ss ";
            format.ColorBehavior = LoggerColorBehavior.Disabled;
        });
    }

    [LoggerMessage(LogLevel.Information, "Game {Id} of {Tournament}: {Black} against {White}, {Result} ({Reason})")]
    public static partial void GameStored(
        this ILogger logger,
        int id,
        string tournament,
        string black,
        string white,
        string result,
        string reason
    );

    [LoggerMessage(LogLevel.Information, "Tournament {Tournament}: {Notice}")]
    public static partial void TournamentNotice(this ILogger logger, string tournament, string notice);

    [LoggerMessage(LogLevel.Information, "Memory version {Version} holds {Positions} positions")]
    public static partial void MemoryPublished(this ILogger logger, int version, long positions);

    [LoggerMessage(LogLevel.Information, "Study searched {Positions} positions on board size {Size}, whose book now holds {Book}")]
    public static partial void Studied(this ILogger logger, int positions, int size, int book);

    [LoggerMessage(LogLevel.Warning, "Study stopped, and will be tried again: {Cause}")]
    public static partial void StudyFailed(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Information, "Bot {Bot} {Change}")]
    public static partial void BotChanged(this ILogger logger, string bot, string change);

    [LoggerMessage(LogLevel.Information, "Job {Job}: {Outcome}")]
    public static partial void JobDone(this ILogger logger, string job, string outcome);

    [LoggerMessage(LogLevel.Information, "Worker {Worker} is waiting for jobs, with {Slots} slots and {Engines}")]
    public static partial void WorkerReady(this ILogger logger, string worker, int slots, string engines);

    [LoggerMessage(
        LogLevel.Warning,
        "Play is paused, because '{Folder}' cannot be written ({Cause}). Free some space, and it goes on by itself."
    )]
    public static partial void DiskUnwritable(this ILogger logger, string folder, string cause);

    [LoggerMessage(LogLevel.Warning, "There is room on the disk again, and play goes on.")]
    public static partial void DiskWritable(this ILogger logger);

    [LoggerMessage(LogLevel.Warning, "The job database is away ({Cause}). Jobs wait until it is back.")]
    public static partial void JobDatabaseAway(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "The house ladder could not start: {Cause}")]
    public static partial void HouseLadderFailed(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "Tournament {Tournament} could not be resumed: {Cause}")]
    public static partial void ResumeFailed(this ILogger logger, string tournament, string cause);

    [LoggerMessage(LogLevel.Warning, "The state of '{Tournament}' could not be saved ({Cause}). Its games are safe.")]
    public static partial void StateNotSaved(this ILogger logger, string tournament, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "The analyst of '{Tournament}' failed ({Cause}). The games are learned with what it had found."
    )]
    public static partial void AnalystFailed(this ILogger logger, string tournament, string cause);

    [LoggerMessage(LogLevel.Warning, "Memory: {Damage}")]
    public static partial void MemoryDamaged(this ILogger logger, string damage);

    [LoggerMessage(LogLevel.Warning, "Pending games were not added to the memory: {Cause}")]
    public static partial void RefreshFailed(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Error, "Tournament {Tournament} met an unexpected error")]
    public static partial void TournamentFailed(this ILogger logger, Exception error, string tournament);

    [LoggerMessage(LogLevel.Error, "{Doing} failed")]
    public static partial void Failure(this ILogger logger, Exception error, string doing);
}
