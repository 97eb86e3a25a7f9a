using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using RetrievalGoArena.Go;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Retrieval.Keys;
using RetrievalGoArena.Retrieval.Shapes;

namespace RetrievalGoArena.Retrieval.Segments;

/// <summary>A segment as bytes. Its id is their hash, so a file's name is also its checksum.</summary>
public static class SegmentFile
{
    /// <summary>Format 1 had no rules, players or stats. Format 2 had no leads, policies, study lines or shapes.</summary>
    private const int Format = 3;
    private const sbyte NoOutcome = sbyte.MinValue;

    private static ReadOnlySpan<byte> Magic => "RGA-SEG\n"u8;

    public static string IdOf(Stream content) => Convert.ToHexStringLower(SHA256.HashData(content).AsSpan(0, 16));

    /// <summary>One segment, or several end to end.</summary>
    public static byte[] Write(params IEnumerable<Segment> segments)
    {
        using var bytes = new MemoryStream();
        foreach (var segment in segments)
            Write(bytes, segment);
        return bytes.ToArray();
    }

    /// <summary>For a segment of any size. Holding a large one as bytes too would more than double the room that it takes.</summary>
    public static void Write(Stream content, Segment segment)
    {
        using var writer = new BinaryWriter(content, Encoding.UTF8, leaveOpen: true);
        writer.WriteSegment(segment);
    }

    /// <exception cref="InvalidDataException">The bytes are not a whole, consistent segment.</exception>
    public static Segment Read(byte[] bytes) => Read(new MemoryStream(bytes));

    /// <exception cref="InvalidDataException">The file is not a whole, consistent segment.</exception>
    public static Segment Read(string path)
    {
        using var content = File.OpenRead(path);
        return Read(content);
    }

    /// <exception cref="InvalidDataException">The content is not a whole, consistent segment.</exception>
    public static Segment Read(Stream content) =>
        ReadAll(content) is [var segment] ? segment : throw new InvalidDataException("The segment is damaged.");

    /// <exception cref="InvalidDataException">The bytes are not whole, consistent segments.</exception>
    public static List<Segment> ReadAll(byte[] bytes) => ReadAll(new MemoryStream(bytes));

    private static List<Segment> ReadAll(Stream content)
    {
        using var reader = new BinaryReader(content, Encoding.UTF8, leaveOpen: true);
        var segments = new List<Segment>();
        do segments.Add(reader.ReadSegment());
        while (content.Position < content.Length);
        return segments;
    }

    private static void WriteSegment(this BinaryWriter writer, Segment segment)
    {
        writer.Write(Magic);
        writer.Write(Format);
        writer.Write(segment.KeyModel);
        writer.Write(segment.BoardSize);
        writer.Write(segment.Games.Count);
        foreach (var game in segment.Games)
        {
            writer.Write(game.Id);
            writer.Write(game.RulesAndKomi.Komi);
            writer.Write((sbyte)(game.Outcome ?? NoOutcome));
            writer.Write(game.SetUpCount);
            writer.WriteArray<short>(game.Stones);
            writer.Write([(byte)game.RulesAndKomi.Rules.Ko]);
            writer.Write(game.RulesAndKomi.Rules.Suicide);
            writer.Write(game.RulesAndKomi.IsTerritory);
            foreach (var player in new[] { game.Black, game.White })
            {
                writer.Write(player.Name);
                writer.Write(player.Elo ?? float.NaN);
                writer.Write(player.Lead ?? float.NaN);
            }

            writer.WriteArray<MoveStats>(game.Stats);
            writer.WriteArray<MoveStats>(game.Policy);
            writer.Write(game.IsStudy);
        }

        writer.WriteArray(segment.Hashes);
        writer.WriteArray(segment.Keys);
        writer.WriteArray(segment.ListEnds);
        writer.WriteArray(segment.AllOccurrences);
        writer.Write(segment.Shapes.Count);
        foreach (var table in segment.Shapes)
        {
            writer.Write(table.Network);
            writer.WriteArray(table.Shapes);
        }
    }

    private static Segment ReadSegment(this BinaryReader reader)
    {
        try
        {
            Require(reader.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic));
            int format = reader.ReadInt32();
            if (format > Format)
                throw new InputException("A memory segment comes from a newer release: update the arena.");
            var keyModel = reader.ReadString();
            var size = reader.ReadInt32();
            Require(Grid.Supports(size));
            var games = new RememberedGame[reader.ReadCount(itemSize: 17)];
            for (int index = 0; index < games.Length; index++)
                games[index] = reader.ReadGame(format, size * size);

            var hashes = reader.ReadArray<ulong>();
            var keys = reader.ReadArray<sbyte>();
            var listEnds = reader.ReadArray<int>();
            var occurrences = reader.ReadArray<StoredOccurrence>();
            Require(
                keys.Length == (long)hashes.Length * Key.Length
                    && listEnds.Length == hashes.Length
                    && listEnds.LastOrDefault() == occurrences.Length
            );
            Require(listEnds.Prepend(0).Zip(listEnds).All(ends => ends.First < ends.Second));
            Require(
                occurrences.All(at =>
                    (uint)at.Game < games.Length && at.MoveIndex < games[at.Game].MoveCount && at.Symmetry < Grid.Symmetries
                )
            );
            var shapes = new ShapeTable[format > 2 ? reader.ReadCount(itemSize: 5) : 0];
            for (int index = 0; index < shapes.Length; index++)
                shapes[index] = reader.ReadShapes();
            return new Segment(keyModel, size, games, hashes, keys, listEnds, occurrences).WithShapes(shapes);
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw new InvalidDataException("The segment is cut short.", error);
        }
    }

    private static ShapeTable ReadShapes(this BinaryReader reader)
    {
        string network = reader.ReadString();
        var shapes = reader.ReadArray<Shape>();
        for (int index = 0; index < shapes.Length; index++)
        {
            Require(shapes[index] is { Chosen: >= 0 and < 1e12f, Expected: > 0 and < 1e12f });
            Require(index == 0 || shapes[index - 1].Hash < shapes[index].Hash);
        }

        return new ShapeTable(network, shapes);
    }

    private static RememberedGame ReadGame(this BinaryReader reader, int format, int area)
    {
        RememberedPlayer ReadPlayer()
        {
            string name = reader.ReadString();
            float elo = reader.ReadSingle();
            float lead = format > 2 ? reader.ReadSingle() : float.NaN;
            return new(name, float.IsFinite(elo) ? elo : null, float.IsFinite(lead) ? lead : null);
        }

        int id = reader.ReadInt32();
        float komi = reader.ReadSingle();
        sbyte outcome = reader.ReadSByte();
        int setUpCount = reader.ReadInt32();
        short[] stones = reader.ReadArray<short>();
        var game = new RememberedGame(id, new RulesAndKomi(komi), outcome == NoOutcome ? null : outcome, setUpCount, stones);
        if (format > 1)
        {
            game = game with
            {
                RulesAndKomi = new RulesAndKomi(
                    game.RulesAndKomi.Komi,
                    new Rules((KoRule)reader.ReadByte(), reader.ReadBoolean()),
                    reader.ReadBoolean()
                ),
                Black = ReadPlayer(),
                White = ReadPlayer(),
                Stats = reader.ReadArray<MoveStats>(),
            };
        }

        if (format > 2)
            game = game with { Policy = reader.ReadArray<MoveStats>(), IsStudy = reader.ReadBoolean() };
        Require(float.IsFinite(komi) && Enum.IsDefined(game.RulesAndKomi.Rules.Ko));
        Require(game.Outcome is null or (>= -1 and <= 1));
        Require(
            (uint)game.SetUpCount <= game.Stones.Length && game.Stones.All(stone => stone != 0 && Math.Abs((int)stone) - 2 < area)
        );
        bool Fits(MoveStats move) => move.Point >= Move.Pass && move.Point < area && move.MoveIndex < game.MoveCount;
        Require(game.Stats.All(move => move is { Visits: > 0, Value: >= -1 and <= 1 } && Fits(move)));
        Require(game.Policy.All(move => move is { Visits: 0, Value: >= 0 and <= 1 } && Fits(move)));
        return game;
    }

    private static void Require(bool holds)
    {
        if (!holds)
            throw new InvalidDataException("The segment is damaged.");
    }

    private static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> items)
        where T : struct
    {
        writer.Write(items.Length);
        writer.Write(MemoryMarshal.AsBytes(items));
    }

    private static int ReadCount(this BinaryReader reader, int itemSize)
    {
        int count = reader.ReadInt32();
        Require(count >= 0 && (long)count * itemSize <= reader.BaseStream.Length - reader.BaseStream.Position);
        return count;
    }

    private static T[] ReadArray<T>(this BinaryReader reader)
        where T : struct
    {
        var items = new T[reader.ReadCount(Unsafe.SizeOf<T>())];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
