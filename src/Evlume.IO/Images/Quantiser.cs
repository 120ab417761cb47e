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
            var first = Vector.Narrow(Levels(values[i..], byte.MaxValue), Levels(values[(i + lanes)..], byte.MaxValue));
            var second = Vector.Narrow(Levels(values[(i + 2 * lanes)..], byte.MaxValue), Levels(values[(i + 3 * lanes)..], byte.MaxValue));
            Vector.Narrow(first, second).CopyTo(levels[i..]);
        }
        for (; i < values.Length; i++)
            levels[i] = (byte)Level(values[i], byte.MaxValue);
    }

    public static void ToWords(ReadOnlySpan<float> values, Span<ushort> levels)
    {
        int i = 0, lanes = Vector<float>.Count;
        for (; i <= values.Length - 2 * lanes; i += 2 * lanes)
            Vector.Narrow(Levels(values[i..], ushort.MaxValue), Levels(values[(i + lanes)..], ushort.MaxValue)).CopyTo(levels[i..]);
        for (; i < values.Length; i++)
            levels[i] = (ushort)Level(values[i], ushort.MaxValue);
    }

    private static Vector<uint> Levels(ReadOnlySpan<float> values, float white)
    {
        var value = new Vector<float>(values);
        var clipped = Vector.MinNative(Vector.ConditionalSelect(Vector.GreaterThan(value, default), value, default), Vector<float>.One);
        return Vector.AsVectorUInt32(Vector.ConvertToInt32Native(clipped * white + new Vector<float>(0.5f)));
    }

    private static int Level(float value, float white) => (int)((value > 0 ? Math.Min(value, 1) : 0) * white + 0.5f);
}
