using CsCheck;

namespace RetrievalGoArena.Tests;

internal static class Seeded
{
    /// <summary>Checks a property on the same generated cases at every run.</summary>
    public static void Check<T>(this Gen<T> cases, int count, Action<T> property)
    {
        var random = new PCG(stream: 1, seed: 2026);
        for (int index = 0; index < count; index++)
            property(cases.Generate(random, null, out _));
    }

    /// <summary>Copies of some bytes with a few changed, cut out or repeated.</summary>
    public static Gen<byte[]> Damaged(byte[] sound) =>
        Gen.Select(Gen.Int[0, 3], Gen.Double.Unit, Gen.Int[1, 12], Gen.Byte)
            .Array[1, 4]
            .Select(edits => edits.Aggregate(sound, (bytes, edit) =>
                {
                    int at = (int)(edit.Item2 * bytes.Length),
                        end = Math.Min(bytes.Length, at + edit.Item3);
                    return edit.Item1 switch
                    {
                        0 => [.. bytes[..at], edit.Item4, .. bytes[Math.Min(at + 1, bytes.Length)..]],
                        1 => [.. bytes[..at], .. bytes[end..]],
                        2 => [.. bytes[..end], .. bytes[at..]],
                        _ => bytes[..Math.Max(at, bytes.Length - edit.Item3)],
                    };
                }));
}
