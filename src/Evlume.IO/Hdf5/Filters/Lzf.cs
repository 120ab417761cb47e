using System.Runtime.CompilerServices;

namespace Evlume.IO.Hdf5.Filters;

/// <summary>LZF, and BloscLZ, which extends it with longer and further matches.</summary>
internal static class Lzf
{
    private const int LongestDistance = 8191;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decode(ReadOnlySpan<byte> packed, Span<byte> plain, bool isBloscLz)
    {
        int from = 0, to = 0;
        while (to < plain.Length)
        {
            int control = Next(packed, ref from);
            if (isBloscLz && from == 1)
                control &= 31;
            int length = control < 32 ? control + 1 : (control >> 5) + 2;
            if (control < 32)
            {
                Require(length <= packed.Length - from && length <= plain.Length - to);
                packed.Slice(from, length).CopyTo(plain[to..]);
                (from, to) = (from + length, to + length);
                continue;
            }
            for (bool extends = control >> 5 == 7; extends && length <= plain.Length;)
            {
                int more = Next(packed, ref from);
                (length, extends) = (length + more, isBloscLz && more == byte.MaxValue);
            }
            int distance = (control & 31) << 8 | Next(packed, ref from);
            if (isBloscLz && distance == LongestDistance)
                distance += Next(packed, ref from) << 8 | Next(packed, ref from);
            Require(++distance <= to && length <= plain.Length - to);

            // A match may overlap what it writes, which repeats it.
            for (int end = to + length; to < end; to++)
                plain[to] = plain[to - distance];
        }
        Require(isBloscLz || from == packed.Length);
    }

    private static int Next(ReadOnlySpan<byte> packed, ref int position)
    {
        Require(position < packed.Length);
        return packed[position++];
    }

    private static void Require(bool isSound)
    {
        if (!isSound)
            Fail();

        static void Fail() => throw new InvalidDataException("an LZF chunk is damaged");
    }
}
