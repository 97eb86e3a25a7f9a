using RetrievalGoArena.Agent.Shipped;
using RetrievalGoArena.Retrieval.Learning;
using RetrievalGoArena.Retrieval.Lookup;
using RetrievalGoArena.Retrieval.Segments;

namespace RetrievalGoArena.Training.Commands;

internal sealed class BookCommand : Command
{
    /// <summary>They take 20 bytes each and hardly compress, so only the strongest are shipped.</summary>
    private const int MostShapes = 15_000;

    public BookCommand()
        : base("book", "Pack the data folder's 9x9 study, with its shapes, as the study that a new memory begins with.")
    {
        var output = Declare.Path("--out", "The segment to write", required: true);
        Add(output);
        SetAction(parsed =>
        {
            var memory = ShippedFiles.ReadMemory(parsed.GetRequiredValue(CommandRunner.Data));
            int firstId = -1 - ShippedFiles.StarterGames.Count;
            var found = memory.LearnedSegments.SelectMany(segment => segment.Games).Where(game => game.IsStudy);
            var lines = found.Select((line, index) => line with { Id = firstId - index }).ToList();
            if (lines.Count == 0)
                throw new InputException("The data folder's memory has no study on 9x9: run 'arena study' with the same --data first.");
            var segment = SegmentLearner.Learn(lines, new MemoryView(0, [], memory.Keys), () => ShippedMemory.PolicyFor(memory.BoardSize));
            segment = segment.WithShapes(segment.Shapes.Select(table => table.Strongest(MostShapes)));
            DurableFile.Write(parsed.GetRequiredValue(output), stream => stream.Write(SegmentFile.Write(segment)));
            Console.WriteLine($"{lines.Count:N0} positions and {segment.Shapes.Sum(table => table.Shapes.Length):N0} shapes.");
        });
    }
}
