using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Training.Data;

/// <summary>The labels in some files, which may be of several board sizes and of either format.</summary>
internal sealed class LabelSet : IDisposable
{
    private readonly List<LabelFile> _files = [];
    private readonly SortedDictionary<int, int> _countBySize = [];

    /// <param name="paths">Files, or folders whose .bin files are labels.</param>
    /// <param name="onlySize">Leaves out the files of other board sizes.</param>
    public LabelSet(IEnumerable<string> paths, int? onlySize = null)
    {
        foreach (string path in paths.SelectMany(FilesAt))
        {
            var (format, size) = LabelFile.Describe(path);
            if (onlySize is not null && size != onlySize)
                continue;
            if (format == GameLabels.Format)
            {
                OfGames.AddRange(GameLabels.ReadAll(path, size));
                continue;
            }

            var file = new LabelFile(path, size);
            _files.Add(file);
            if (file.Count > 0)
                _countBySize[size] = CountOf(size) + file.Count;
        }

        if (onlySize is null && paths.Any() && Count + OfGames.Count == 0)
            throw new InputException($"There are no labels in '{paths.First()}': make them with 'arena-train label'.");
    }

    /// <summary>The labels of format 1, which only make sense beside their games.</summary>
    public List<Label> OfGames { get; } = [];

    /// <summary>How many labels hold their own position.</summary>
    public int Count => _countBySize.Values.Sum();

    public IReadOnlyCollection<int> Sizes => _countBySize.Keys;

    public int CountOf(int size) => _countBySize.GetValueOrDefault(size);

    /// <summary>Picks a board size in proportion to its labels' total area, which is what training on all of them costs.</summary>
    public int DrawSize(ulong key)
    {
        long AreaOf(int size) => (long)size * size * CountOf(size);
        long ticket = (long)(Zobrist.Mix(key) % (ulong)Sizes.Sum(AreaOf));
        foreach (int size in Sizes)
        {
            ticket -= AreaOf(size);
            if (ticket < 0)
                return size;
        }

        throw new System.Diagnostics.UnreachableException();
    }

    /// <param name="index">Counts through the labels of this size only.</param>
    public Sample At(int size, int index)
    {
        foreach (var file in _files.Where(file => file.Size == size))
        {
            if (index < file.Count)
                return file.Read(index);
            index -= file.Count;
        }

        throw new ArgumentOutOfRangeException(nameof(index));
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    /// <summary>A file itself, or the label files in a folder.</summary>
    public static IEnumerable<string> FilesAt(string path) =>
        Directory.Exists(path) ? Directory.GetFiles(path, "*.bin").Order(StringComparer.Ordinal) : [path];
}
