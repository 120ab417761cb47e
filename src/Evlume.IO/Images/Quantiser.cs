using System.Numerics;

namespace Evlume.IO.Images;

/// <summary>Rounds values from 0 to 1 to integer levels. The rest are clipped, and NaN is black.</summary>
internal static class Quantiser
{
    public static void ToBytes(ReadOnlySpan<float> values, Span<byte> levels)
    {
        int i = 0, lanes = Vector<float>.Count;
        for (; i <= values.Length - 4 * lanes; i += 4 * lanes)
        {
            var first = Words(values[i..], byte.MaxValue);
            var second = Words(values[(i + 2 * lanes)..], byte.MaxValue);
            Vector.Narrow(first, second).CopyTo(levels[i..]);
        }
        for (; i < values.Length; i++)
            levels[i] = (byte)Level(values[i], byte.MaxValue);
    }

    public static void ToWords(ReadOnlySpan<float> values, Span<ushort> levels)
    {
        int i = 0, lanes = Vector<float>.Count;
        for (; i <= values.Length - 2 * lanes; i += 2 * lanes)
            Words(values[i..], ushort.MaxValue).CopyTo(levels[i..]);
        for (; i < values.Length; i++)
            levels[i] = (ushort)Level(values[i], ushort.MaxValue);
    }

    private static Vector<ushort> Words(ReadOnlySpan<float> values, float white) =>
        Vector.Narrow(Levels(values, white), Levels(values[Vector<float>.Count..], white));

    private static Vector<uint> Levels(ReadOnlySpan<float> values, float white)
    {
        var value = new Vector<float>(values);
        var positive = Vector.ConditionalSelect(Vector.GreaterThan(value, default), value, default);
        var clipped = Vector.MinNative(positive, Vector<float>.One);
        return Vector.AsVectorUInt32(Vector.ConvertToInt32Native(clipped * white + new Vector<float>(0.5f)));
    }

    private static int Level(float value, float white) => (int)((value > 0 ? Math.Min(value, 1) : 0) * white + 0.5f);
}
