using RetrievalGoArena.Training.Commands;

return await CommandRunner.RunAsync(
    new RootCommand("Trains and measures RetrievalGoArena's networks.")
    {
        new TrainCommand(),
        new LabelCommand(),
        new EvaluateCommand(),
        new StarterCommand(),
    },
    args
);
