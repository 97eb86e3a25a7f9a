using RetrievalGoArena.Training.Commands;

return await CommandRunner.RunAsync(
    new RootCommand("Trains and measures RetrievalGoArena's networks.")
    {
        new TrainCommand(),
        new SelfPlayCommand(),
        new DrawCommand(),
        new LabelCommand(),
        new EvaluateCommand(),
        new DistanceCommand(),
        new StarterCommand(),
        new BookCommand(),
    },
    [
        "arena-train train games/ --out network",
        "arena-train selfplay --size 5 --komi 0 --minutes 60 --out five",
        "arena-train evaluate held-out.sgf --agent baseline --json",
        "arena-train draw five/latest.onnx C3 C2 --komi 0 --out position.svg",
        "arena-train label games/ --count 10000 --out labels.bin",
        "arena-train distance labels.bin --model network/model.onnx",
        "arena-train starter starter.sgf.gz --keys network/keys.onnx --out starter.segment",
        "arena-train book --data studied --out study.segment",
    ],
    args
);
