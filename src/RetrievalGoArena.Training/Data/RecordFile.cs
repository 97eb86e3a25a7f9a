using System.Text;

namespace RetrievalGoArena.Training.Data;

/// <summary>A file of equal records that only grows, so that long work goes on from wherever it was stopped.</summary>
/// <param name="kind">What it holds, such as "labels".</param>
/// <param name="basis">What its records were made from. Records made from anything else are refused.</param>
internal sealed class RecordFile(string path, string kind, string basis, int recordBytes)
{
    private const int Format = 1;
    private const int RecordsAtOnce = 4096;

    private readonly string _title = $"RetrievalGoArena {kind} ";

    private byte[] Header => Encoding.UTF8.GetBytes($"{_title}{Format} {basis}\n");

    public long Count()
    {
        if (!File.Exists(path))
            return 0;
        using var file = File.OpenRead(path);
        byte[] start = new byte[Header.Length];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        string found = Encoding.UTF8.GetString(start);
        return start.AsSpan().SequenceEqual(Header) ? (file.Length - start.Length) / recordBytes
            : !found.StartsWith(_title, StringComparison.Ordinal)
                ? throw new InputException($"'{path}' is not a file of {kind}: give another path.")
            : !found.StartsWith($"{_title}{Format} ", StringComparison.Ordinal)
                ? throw new InputException($"'{path}' comes from a newer release: update arena-train.")
            : throw new InputException($"'{path}' holds {kind} for other games or settings: give those, or another path.");
    }

    /// <summary>A reader that stands at the first record.</summary>
    public BinaryReader Open()
    {
        var file = File.OpenRead(path);
        file.Position = Header.Length;
        return new BinaryReader(file);
    }

    /// <param name="write">Writes the record with this number. It is called from several threads.</param>
    public void Extend(long count, int threads, Action<long, BinaryWriter> write, TextWriter log, CancellationToken stop)
    {
        long done = Count();
        if (done == 0)
            DurableFile.Write(path, stream => stream.Write(Header));
        for (long reported = Environment.TickCount64; done < count;)
        {
            byte[] records = new byte[Math.Min(RecordsAtOnce, count - done) * recordBytes];
            try
            {
                Parallel.For(
                    0,
                    records.Length / recordBytes,
                    new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = stop },
                    index =>
                    {
                        using var writer = new BinaryWriter(new MemoryStream(records, index * recordBytes, recordBytes));
                        write(done + index, writer);
                    }
                );
            }
            catch (AggregateException several)
            {
                System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(several.InnerExceptions[0]);
            }

            using (var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.Read))
            {
                RandomAccess.Write(file, records, Header.Length + (done * recordBytes));
                RandomAccess.FlushToDisk(file);
            }

            done += records.Length / recordBytes;
            if (done < count && Environment.TickCount64 - reported < 30_000)
                continue;
            reported = Environment.TickCount64;
            log.WriteLine($"{done:N0} of {count:N0} {kind}.");
        }
    }
}
