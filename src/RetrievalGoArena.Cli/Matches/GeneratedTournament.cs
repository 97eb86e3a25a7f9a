using System.Text.RegularExpressions;
using Grpc.Core;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Tournaments.Configuration;

namespace RetrievalGoArena.Cli.Matches;

/// <summary>A tournament whose file a command writes from its arguments.</summary>
/// <param name="Command">Stands for the file in messages, such as "arena match".</param>
/// <param name="Settings">The file, without a name.</param>
internal sealed partial record GeneratedTournament(string Command, TomlSection Settings)
{
    private const int LongestNamePart = 26;

    /// <summary>Each engine's name, made fit to be part of the tournament's.</summary>
    public IEnumerable<string> NameParts =>
        Settings.Sections("engine").Select(engine => string.Concat(engine.Text("name")!.Take(LongestNamePart)).Trim().Replace(' ', '-'));

    public string FileFor(string name) => TomlSection.Of(Command, ("name", name)).With(Settings).Document();

    /// <summary>Goes on with the last tournament of this name if nothing has changed. Otherwise starts one with the next number.</summary>
    /// <param name="resumesFinished">Otherwise only an interrupted one goes on.</param>
    public async Task<Tournament> ResumeOrStartAsync(Connection connection, string usualName, bool resumesFinished, CancellationToken stop)
    {
        var states = Paging.Tournaments(connection.Client).ToDictionary(tournament => tournament.Name, tournament => tournament.State);
        string Numbered(int number) => number == 1 ? usualName : $"{usualName}-{number}";
        int free = Enumerable.Range(1, states.Count + 1).First(number => !states.ContainsKey(Numbered(number)));
        string? lastState = states.GetValueOrDefault(Numbered(free - 1));

        // A server that this command has only just started runs nothing, so there "running" means that the last one was killed.
        bool wasInterrupted = lastState == "paused" || (lastState == "running" && connection.Hosted is not null);
        bool resumes = wasInterrupted || (resumesFinished && lastState == "finished");
        for (int number = resumes ? free - 1 : free; ; number++)
        {
            try
            {
                return await StartAsync(connection, Numbered(number), stop);
            }
            catch (RpcException refusal) when (refusal.StatusCode == StatusCode.FailedPrecondition && number <= free)
            {
                Console.Error.WriteLine($"An engine or a setting differs from '{Numbered(number)}', so this is a new {Settings.Text("format")}.");
            }
        }
    }

    public async Task<Tournament> StartAsync(Connection connection, string name, CancellationToken stop)
    {
        var file = new TournamentSource(FileFor(name), Command, Environment.CurrentDirectory);
        try
        {
            return await file.StartAsync(connection, stop);
        }
        catch (InputException mistake)
        {
            throw new InputException(PlaceInFile().Replace(mistake.Message, ""), mistake);
        }
        catch (RpcException mistake) when (mistake.StatusCode == StatusCode.InvalidArgument)
        {
            throw new InputException(PlaceInFile().Replace(mistake.Status.Detail, ""), mistake);
        }
    }

    /// <summary>A line's number means nothing in a file that the user has not seen.</summary>
    [GeneratedRegex(@"(?<=^arena \w+), line \d+", RegexOptions.Multiline)]
    private static partial Regex PlaceInFile();
}
