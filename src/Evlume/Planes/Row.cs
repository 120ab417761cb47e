using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Evlume.Planes;

/// <summary>
/// One row of a <see cref="Plane"/>, or scratch of the same shape, read and written a <see cref="Wide"/> at a time.
/// Indices are not checked: the margins on both sides absorb the last vector and the reach of stencils.
/// </summary>
internal readonly ref struct Row
{
    private readonly ref float _first;

    [MethodImpl(AggressiveInlining)]
    public Row(ref float first) => _first = ref first;

    /// <summary>Scratch in <see cref="Plane.Stride"/> floats, usually from the stack.</summary>
    public Row(Span<float> stride) => _first = ref stride[Plane.Margin];

    /// <summary>The values from column x on.</summary>
    public Wide this[int x]
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector.LoadUnsafe(ref Unsafe.Add(ref _first, x)));
        [MethodImpl(AggressiveInlining)]
        set => value.Lanes.StoreUnsafe(ref Unsafe.Add(ref _first, x));
    }

    /// <summary>The single value at x.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref float At(nint x) => ref Unsafe.Add(ref _first, x);

    public Span<float> Span(int width) => MemoryMarshal.CreateSpan(ref _first, width);

    /// <summary>Repeats the first and last value into the margins, for stencils that reach up to four columns.</summary>
    [MethodImpl(AggressiveInlining)]
    public void ExtendEdges(int width)
    {
        this[-Wide.Count] = At(0);
        this[width] = At(width - 1);
    }
}
