using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Evlume.Planes;

/// <summary>One float a pixel, in rows that start on cache lines and have margins, so that vector loops need no tail.</summary>
internal sealed class Plane
{
    /// <summary>Floats before each row; at least as many follow it.</summary>
    public const int Margin = 32;

    private const int CacheLine = 16;

    // Planes of one size would otherwise share their offset within a page, and with it their cache sets.
    private static int s_stagger;

    private readonly float[] _storage;
    private readonly int _origin;

    public unsafe Plane(int width, int height, float value = 0)
    {
        (Width, Height, Stride) = (width, height, StrideOf(width));
        int stagger = (Interlocked.Increment(ref s_stagger) * 5 & 63) * CacheLine;
        _storage = GC.AllocateArray<float>(Stride * height + Margin + 65 * CacheLine, pinned: true);
        int misalignment = (int)((nuint)Unsafe.AsPointer(ref _storage[0]) / sizeof(float) % CacheLine);
        _origin = Margin + stagger + CacheLine - misalignment;
        if (value != 0)
            Fill(value);
    }

    private Plane(Raster raster) =>
        (Width, Height, Stride, _storage) = (raster.Width, raster.Height, raster.Width, raster.Values);

    public int Width { get; }

    public int Height { get; }

    /// <summary>Floats from one row to the next.</summary>
    public int Stride { get; }

    /// <summary>Row y; above and below the plane, the nearest row.</summary>
    public Row this[int y]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_storage),
            _origin + Math.Clamp(y, 0, Height - 1) * Stride));
    }

    public static int StrideOf(int width) => (width + CacheLine - 1) / CacheLine * CacheLine + 2 * Margin;

    /// <summary>A new plane of the same size.</summary>
    public Plane Twin(float value = 0) => new(Width, Height, value);

    public void FillRows(int first, int end, float value) =>
        _storage.AsSpan(_origin + first * Stride, (end - first) * Stride - Margin).Fill(value);

    /// <summary>
    /// Brings rows of some planes into this core's cache. Reading them in order is several times faster than the
    /// misses that scattered events would cause.
    /// </summary>
    public static void Warm(int first, int end, params ReadOnlySpan<Plane> planes)
    {
        foreach (var plane in planes)
        {
            ref float start = ref plane[first].At(0);
            for (int i = 0, length = (end - first - 1) * plane.Stride + plane.Width; i < length; i += CacheLine)
                _ = Volatile.Read(ref Unsafe.Add(ref start, i));
        }
    }

    /// <summary>
    /// A grey raster as a plane to store whole vectors in. It has no margins, so it is null unless its rows are whole
    /// vectors.
    /// </summary>
    public static Plane? Over(Raster raster) => raster.Channels == 1 && raster.Width % Wide.Count == 0 ? new(raster) : null;

    public void Fill(float value) => _storage.AsSpan().Fill(value);
}
