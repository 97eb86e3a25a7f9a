using System.Runtime.CompilerServices;
using RetrievalGoArena.Cli.Commands;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Experiments;
using RetrievalGoArena.Cli.Matches;

[assembly: InternalsVisibleTo("RetrievalGoArena.Tests")]

namespace RetrievalGoArena.Cli;

/// <summary>Every command of the program. Each needs a line in <see cref="Examples"/>.</summary>
internal static class ArenaCommand
{
    public static RootCommand Create()
    {
        var root = new RootCommand("Runs computer-Go tournaments, with a resident agent that remembers their games.")
        {
            DemoCommand.Create(),
            ServeCommand.Create(),
            MatchCommand.Create(),
            RateCommand.Create(),
            TuneCommand.Create(),
            TournamentCommands.Run(),
            TournamentCommands.Create(),
            EngineCommands.Create(),
            GameCommands.Create(),
            RatingsCommand.Create(),
            StudyCommand.Create(),
            IndexCommands.Create(),
            ExclusionCommands.Create(),
            Experiment.Create(),
            GtpCommand.Create(),
            ConnectCommand.Create(),
            WorkerCommand.Create(),
            MaintenanceCommands.Backup(),
            MaintenanceCommands.Restore(),
            MaintenanceCommands.Salvage(),
            MaintenanceCommands.Verify(),
            DoctorCommand.Create(),
        };
        foreach (var option in Connection.Options)
            root.Options.Add(option);
        return root;
    }
}
