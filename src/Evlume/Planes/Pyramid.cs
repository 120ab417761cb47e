using System.Runtime.CompilerServices;
using Evlume.Threading;

namespace Evlume.Planes;

/// <summary>A plane at a half, a quarter and so on of its size. Level n is 2^n times smaller; level 0 is not kept.</summary>
internal sealed class Pyramid
{
    private readonly List<Plane> _levels = [];

    public Pyramid(int width, int height, int smallestSide = 16)
    {
        do
        {
            (width, height) = ((width + 1) / 2, (height + 1) / 2);
            _levels.Add(new(width, height));
        }
        while (Math.Min(width, height) > smallestSide);
    }

    /// <summary>The number of the smallest level.</summary>
    public int Top => _levels.Count;

    public Plane this[int level] => _levels[level - 1];

    /// <summary>Without workers it runs on the calling thread, and so may run inside a parallel loop.</summary>
    public void Build(Plane source, Workers? workers)
    {
        foreach (var half in _levels)
        {
            var whole = source;
            if (workers is null)
                Halve(whole, half, 0, half.Height);
            else
                workers.ForRows(half.Width, half.Height, (first, end) => Halve(whole, half, first, end));
            source = half;
        }
    }

    /// <summary>Filters with (1 3 3 1) / 8 both ways, which keeps each small pixel centred on its four large ones.</summary>
    [SkipLocalsInit]
    private static void Halve(Plane whole, Plane half, int first, int end)
    {
        int width = whole.Width, halfWidth = half.Width;
        Row columns = new(stackalloc float[whole.Stride]), blurred = new(stackalloc float[whole.Stride]);
        for (int y = first; y < end; y++)
        {
            Row a = whole[2 * y - 1], b = whole[2 * y], c = whole[2 * y + 1], d = whole[2 * y + 2], into = half[y];
            for (int x = 0; x < width; x += Wide.Count)
                columns[x] = Wide.MultiplyAdd(b[x] + c[x], 3, a[x] + d[x]);
            columns.ExtendEdges(width);
            for (int x = 0; x < width; x += Wide.Count)
                blurred[x] = Wide.MultiplyAdd(columns[x] + columns[x + 1], 3, columns[x - 1] + columns[x + 2]) * (1f / 64);
            for (int x = 0; x < halfWidth; x++)
                into.At(x) = blurred.At(2 * x);
            into.ExtendEdges(halfWidth);
        }
    }
}
