using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Evlume.IO.Binary;

/// <summary>How a file stores each number of an array, in little-endian order.</summary>
/// <param name="Kind">'i' for signed, 'u' for unsigned, 'f' for floating point.</param>
/// <param name="Size">Bytes: 1, 2, 4 or 8.</param>
internal readonly record struct StoredNumber(char Kind, int Size)
{
    public bool IsFloat => Kind == 'f';

    /// <summary>Converts as many numbers as the destination holds, clamping those that do not fit.</summary>
    public void Convert<T>(ReadOnlySpan<byte> stored, Span<T> destination) where T : INumberBase<T>
    {
        switch (Kind, Size)
        {
            case ('u', 1): Convert<byte, T>(stored, destination); break;
            case ('i', 1): Convert<sbyte, T>(stored, destination); break;
            case ('u', 2): Convert<ushort, T>(stored, destination); break;
            case ('i', 2): Convert<short, T>(stored, destination); break;
            case ('u', 4): Convert<uint, T>(stored, destination); break;
            case ('i', 4): Convert<int, T>(stored, destination); break;
            case ('u', 8): Convert<ulong, T>(stored, destination); break;
            case ('i', 8): Convert<long, T>(stored, destination); break;
            case ('f', 2): Convert<Half, T>(stored, destination); break;
            case ('f', 4): Convert<float, T>(stored, destination); break;
            case ('f', 8): Convert<double, T>(stored, destination); break;
            default: throw new InvalidOperationException($"{this} is no number type.");
        }
    }

    private static void Convert<TStored, T>(ReadOnlySpan<byte> stored, Span<T> destination)
        where TStored : unmanaged, INumberBase<TStored>
        where T : INumberBase<T> =>
        TensorPrimitives.ConvertSaturating(MemoryMarshal.Cast<byte, TStored>(stored)[..destination.Length], destination);
}
