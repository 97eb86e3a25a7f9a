using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Training.Network;

namespace RetrievalGoArena.Training.Commands;

/// <summary>The network's sizes: a preset, and any that differ from it.</summary>
/// <param name="usual">The preset where none is named.</param>
internal sealed class ArchitectureOptions(string usual = ArchitectureOptions.Shipped)
{
    private const string Shipped = "shipped";

    private readonly Option<string> _preset = new Option<string>("--preset")
    {
        Description = $"A named set of network sizes, which the other options override [default: {usual}]",
    }.AcceptOnlyFromAmong([.. Architecture.Presets.Keys]);
    private readonly Option<int?>[] _sizes =
    [
        Declare.Number<int?>("--size", "The board size", null, Grid.MinSize, Grid.MaxSize),
        Declare.Number<int?>("--blocks", "How many residual blocks the trunk has", null, 1, 80),
        Declare.Number<int?>("--channels", "How many channels the trunk has", null, 4, 1024),
        Declare.Number<int?>("--encoder-blocks", "How many of the trunk's blocks come before the neighbours", null, 0, 80),
        Declare.Number<int?>("--tower-blocks", "How many blocks the tower has, which reads each neighbour", null, 0, 80),
        Declare.Number<int?>("--tower-channels", "How many channels the tower has", null, 4, 1024),
        Declare.Number<int?>("--transition-blocks", "How many blocks a learned transition has", null, 0, 80),
        Declare.Number<int?>("--transition-channels", "How many channels a learned transition has", null, 4, 1024),
    ];

    public IEnumerable<Option> All => [_preset, .. _sizes];

    /// <param name="known">Stands in for the usual preset. It does so for "shipped" too, since the shipped networks differ in size.</param>
    public Architecture Read(ParseResult parsed, Architecture? known = null)
    {
        string? name = parsed.GetValue(_preset);
        int[] preset = SizesOf(known is not null && name is (null or Shipped) ? known : Architecture.Presets[name ?? usual]);
        int[] sizes = [.. _sizes.Zip(preset, (option, size) => parsed.GetValue(option) ?? size)];
        int encoder = parsed.GetValue(_sizes[3]) ?? sizes[1] * preset[3] / preset[1];
        if (encoder > sizes[1])
            throw new InputException($"--encoder-blocks {encoder} is more than the trunk has: use at most {sizes[1]}.");
        var network = new Architecture(sizes[0], sizes[1], sizes[2], encoder, sizes[4], sizes[5], sizes[6], sizes[7]);
        return network with { Planes = known?.Planes ?? network.Planes };
    }

    public void RequireSame(Architecture wanted, Architecture stored, string checkpoint)
    {
        if (SizesOf(wanted).SequenceEqual(SizesOf(stored)))
            return;
        string options = string.Join(' ', _sizes.Zip(SizesOf(stored), (option, size) => $"{option.Name} {size}"));
        throw new InputException($"'{checkpoint}' was trained with {options}: give those, or another --out.");
    }

    private static int[] SizesOf(Architecture network) =>
        [
            network.Size,
            network.Blocks,
            network.Channels,
            network.EncoderBlocks,
            network.TowerBlocks,
            network.TowerChannels,
            network.TransitionBlocks,
            network.TransitionChannels,
        ];
}
