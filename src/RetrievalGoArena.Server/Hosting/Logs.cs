using Microsoft.Extensions.Logging.Console;

namespace RetrievalGoArena.Server.Hosting;

/// <summary>Every log message. Text from users and engines is made plain before it gets here.</summary>
internal static partial class Logs
{
    public static ILoggingBuilder ToStandardError(this ILoggingBuilder logging, LogLevel level, bool json)
    {
        logging.SetMinimumLevel(level).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        foreach (string library in new[] { "Microsoft", "Hangfire", "Grpc" })
            logging.AddFilter(library, LogLevel.Error);

        // A failure to start and a full disk are each reported once, in a sentence. Grpc logs every client that hangs up as an error.
        foreach (
            string repeater in new[]
            {
                "Microsoft.Extensions.Hosting",
                "Microsoft.Extensions.Diagnostics.HealthChecks",
                "Grpc.AspNetCore.Server",
            }
        )
            logging.AddFilter(repeater, LogLevel.None);
        return json
            ? logging.AddJsonConsole(format => (format.TimestampFormat, format.UseUtcTimestamp) = ("O", true))
            : logging.AddSimpleConsole(format =>
                (format.SingleLine, format.TimestampFormat, format.ColorBehavior) = (
                    true,
                    "yyyy-MM-dd HH:mm:ss ",
                    LoggerColorBehavior.Disabled
                )
            );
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

    [LoggerMessage(LogLevel.Information, "Bot {Bot} {Change}")]
    public static partial void BotChanged(this ILogger logger, string bot, string change);

    [LoggerMessage(LogLevel.Information, "Job {Job}: {Outcome}")]
    public static partial void JobDone(this ILogger logger, string job, string outcome);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    public static partial void Problem(this ILogger logger, string problem);

    [LoggerMessage(LogLevel.Error, "{Doing} failed")]
    public static partial void Failure(this ILogger logger, Exception error, string doing);
}
