using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Evlume.IO.Tables;

/// <summary>The families of stored numbers. A boolean is an unsigned byte.</summary>
internal enum NumberKind
{
    Signed,
    Unsigned,
    Float,
}

/// <summary>How one number is stored.</summary>
/// <param name="Kind">Its family.</param>
/// <param name="Size">Bytes: 1, 2, 4 or 8.</param>
/// <param name="BigEndian">True when the high byte comes first.</param>
internal readonly record struct NumberType(NumberKind Kind, int Size, bool BigEndian = false)
{
    public bool IsSupported => Size is 2 or 4 or 8 || (Size == 1 && Kind != NumberKind.Float);

    public static NumberType Of<T>()
        where T : unmanaged, INumber<T>, IMinMaxValue<T> =>
        new(T.One / (T.One + T.One) != T.Zero ? NumberKind.Float : T.MinValue < T.Zero ? NumberKind.Signed : NumberKind.Unsigned,
            Unsafe.SizeOf<T>());
}

/// <summary>Stored numbers at equal distances: a column of an array, or one field of an array of records.</summary>
/// <param name="Bytes">From the first number on.</param>
/// <param name="Type">How each is stored.</param>
/// <param name="Stride">Bytes from one number to the next.</param>
internal readonly record struct NumberRun(ReadOnlyMemory<byte> Bytes, NumberType Type, int Stride)
{
    /// <summary>Numbers with nothing between them.</summary>
    public NumberRun(ReadOnlyMemory<byte> bytes, NumberType type)
        : this(bytes, type, type.Size)
    {
    }

    /// <summary>Fills a buffer with the first numbers, each clamped to the range of its new type.</summary>
    public void CopyTo<T>(Span<T> values)
        where T : unmanaged, INumberBase<T>
    {
        switch (Type.Kind, Type.Size)
        {
            case (NumberKind.Signed, 1): Convert<sbyte, T>(values); break;
            case (NumberKind.Signed, 2): Convert<short, T>(values); break;
            case (NumberKind.Signed, 4): Convert<int, T>(values); break;
            case (NumberKind.Signed, 8): Convert<long, T>(values); break;
            case (NumberKind.Unsigned, 1): Convert<byte, T>(values); break;
            case (NumberKind.Unsigned, 2): Convert<ushort, T>(values); break;
            case (NumberKind.Unsigned, 4): Convert<uint, T>(values); break;
            case (NumberKind.Unsigned, 8): Convert<ulong, T>(values); break;
            case (NumberKind.Float, 2): Convert<Half, T>(values); break;
            case (NumberKind.Float, 4): Convert<float, T>(values); break;
            case (NumberKind.Float, 8): Convert<double, T>(values); break;
            default: throw new InvalidOperationException($"{Type} is not a number type.");
        }
    }

    /// <summary>The first byte, once it is checked that a count of numbers lies inside the run.</summary>
    public ref byte First(int count) =>
        ref MemoryMarshal.GetReference(Bytes.Span[..(count == 0 ? 0 : (count - 1) * Stride + Type.Size)]);

    private void Convert<TStored, T>(Span<T> values)
        where TStored : unmanaged, INumberBase<TStored>
        where T : unmanaged, INumberBase<T>
    {
        ref byte first = ref First(values.Length);
        nint stride = Stride;
        if (Type.BigEndian)
        {
            for (int i = 0; i < values.Length; i++)
            {
                var stored = Unsafe.ReadUnaligned<TStored>(ref Unsafe.Add(ref first, i * stride));
                MemoryMarshal.AsBytes(new Span<TStored>(ref stored)).Reverse();
                values[i] = T.CreateSaturating(stored);
            }
            return;
        }
        for (int i = 0; i < values.Length; i++)
            values[i] = T.CreateSaturating(Unsafe.ReadUnaligned<TStored>(ref Unsafe.Add(ref first, i * stride)));
    }
}
