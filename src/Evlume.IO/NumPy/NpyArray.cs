using System.Numerics;
using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.NumPy;

/// <summary>An array in a .npy file or in a member of a .npz archive. It holds nothing open.</summary>
internal sealed record NpyArray(ByteSource Source, NpyHeader Header)
{
    public IReadOnlyList<long> Shape => Header.Shape;

    /// <summary>The shape as NumPy prints it.</summary>
    public string ShapeText => $"({string.Join(", ", Shape)})";

    /// <summary>How many items the source holds: fewer than the header says when the file was cut off.</summary>
    public long WholeItems => Math.Min(Header.Items, (Source.Length - Header.DataStart) / Math.Max(1, Header.ItemSize));

    /// <summary>The type of a plain array's numbers. Any other array is an error.</summary>
    public NumberType Type => Header.Type ?? throw new EvlumeException($"{Source.Name} is not a plain array of numbers.");

    public static NpyArray Open(string path) => Open(ByteSource.OfFile(path));

    public static NpyArray Open(ByteSource source) => new(source, NpyHeader.Read(source));

    /// <summary>Every number of a plain array, with the last index varying fastest however it is stored.</summary>
    public T[] ReadAll<T>()
        where T : unmanaged, INumberBase<T>
    {
        using var cursor = new ByteCursor(Source);
        var stored = Read<T>(cursor, 0, Header.Items);
        if (!Header.FortranOrder)
            return stored;
        int[] places = FortranPlaces(Shape);
        var values = new T[stored.Length];
        for (int i = 0; i < stored.Length; i++)
            values[places[i]] = stored[i];
        return values;
    }

    /// <summary>Streams <c>array[first]</c> and those after it, each a new array ordered as by <see cref="ReadAll"/>.</summary>
    public IEnumerable<T[]> ReadSlices<T>(long first = 0)
        where T : unmanaged, INumberBase<T>
    {
        long count = Shape.Count > 0 ? Shape[0] : 1, length = count > 0 ? Header.Items / count : 0;
        using var cursor = new ByteCursor(Source);
        if (!Header.FortranOrder)
        {
            for (long index = first; index < count; index++)
                yield return Read<T>(cursor, index * length, length);
            yield break;
        }

        // Each slice is spread over the whole file, so one pass gathers as many as fit in a bounded memory.
        RequireStored(Header.Items);
        RequireWithinLimit(length);
        int[] places = FortranPlaces([.. Shape.Skip(1)]);
        long group = Math.Clamp((1 << 24) / Math.Max(1, length), 1, 1 << 12), perBlock = Math.Max(1, (1 << 16) / Math.Max(1, count));
        for (long start = first; start < count; start += group)
        {
            T[][] slices = [.. Enumerable.Range(0, (int)Math.Min(group, count - start)).Select(_ => new T[length])];
            for (long item = 0; item < length; item += perBlock)
            {
                long items = Math.Min(perBlock, length - item);
                var block = Read<T>(cursor, item * count, items * count);
                for (int i = 0; i < items; i++)
                {
                    for (int slice = 0; slice < slices.Length; slice++)
                        slices[slice][places[item + i]] = block[i * count + start + slice];
                }
            }
            foreach (var slice in slices)
                yield return slice;
        }
    }

    // For each position in Fortran order, the position in C order.
    private static int[] FortranPlaces(IReadOnlyList<long> shape)
    {
        if (shape.Contains(0))
            return [];
        int[] places = [0];
        foreach (int length in shape.Select(length => (int)length))
            places = [.. Enumerable.Range(0, length).SelectMany(index => places.Select(place => place * length + index))];
        return places;
    }

    private T[] Read<T>(ByteCursor cursor, long first, long count)
        where T : unmanaged, INumberBase<T>
    {
        var type = Type;
        RequireStored(first + count);
        RequireWithinLimit(count);
        var values = new T[count];
        new NumberRun(cursor.Read(Header.DataStart + first * type.Size, (int)count * type.Size), type).CopyTo<T>(values);
        return values;
    }

    private void RequireStored(long items)
    {
        if (items > WholeItems)
        {
            throw new EvlumeException(
                $"{Source.Name} is cut off: it holds {WholeItems} of the values of an array of shape {ShapeText}.");
        }
    }

    private void RequireWithinLimit(long items)
    {
        if (items > 3L * Limits.ImagePixels)
        {
            throw new EvlumeException(
                $"{Source.Name} has shape {ShapeText}, past the limit of {3L * Limits.ImagePixels} values at once.");
        }
    }
}
