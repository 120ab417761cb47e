using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Evlume.IO.Images.Png;

/// <summary>PNG's row predictors.</summary>
internal static class PngFilters
{
    public const byte None = 0, Sub = 1, Up = 2, Average = 3, Paeth = 4;

    /// <summary>Restores a row in place. <paramref name="step"/> is the bytes a pixel, at least 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Undo(byte filter, Span<byte> row, ReadOnlySpan<byte> above, int step)
    {
        if (filter > Paeth)
            throw new InvalidDataException("a row has an unknown filter");
        if (filter == Up)
            TensorPrimitives.Add(row, above, row);
        if (filter is None or Up)
            return;

        // One byte lane at a time, so that the left neighbour stays in a register.
        for (int lane = 0; lane < step; lane++)
        {
            int left = 0, aboveLeft = 0;
            if (filter == Sub)
            {
                for (int i = lane; i < row.Length; i += step)
                    row[i] = (byte)(left += row[i]);
            }
            else if (filter == Average)
            {
                for (int i = lane; i < row.Length; i += step)
                    left = row[i] = (byte)(row[i] + ((left + above[i]) >> 1));
            }
            else
            {
                for (int i = lane; i < row.Length; aboveLeft = above[i], i += step)
                    left = row[i] = (byte)(row[i] + Nearest(left, above[i], aboveLeft));
            }
        }
    }

    /// <summary>Whichever is nearest to left + above - aboveLeft, by masks: sensor noise defeats branch prediction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Nearest(int left, int above, int aboveLeft)
    {
        int toLeft = Magnitude(above - aboveLeft), toAbove = Magnitude(left - aboveLeft);
        int toAboveLeft = Magnitude(left + above - 2 * aboveLeft);
        int aboveLeftWins = (toAboveLeft - toAbove) >> 31;
        int upper = above ^ ((above ^ aboveLeft) & aboveLeftWins);
        int leftLoses = ((toAbove - toLeft) | (toAboveLeft - toLeft)) >> 31;
        return left ^ ((left ^ upper) & leftLoses);
    }

    private static int Magnitude(int value) => (value ^ (value >> 31)) - (value >> 31);
}
