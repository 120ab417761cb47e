using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Evlume.IO.Aedat4;

/// <summary>A table in a FlatBuffer. Every offset is checked, and a bad one throws <see cref="InvalidDataException"/>.</summary>
internal readonly struct FlatTable
{
    private readonly ReadOnlyMemory<byte> _buffer;
    private readonly long _table, _vtable;

    private FlatTable(ReadOnlyMemory<byte> buffer, long table)
    {
        (_buffer, _table) = (buffer, table);
        _vtable = table - At<int>(table);
    }

    /// <summary>The root of a buffer without a size prefix, which must carry the given four letters.</summary>
    public static FlatTable Root(ReadOnlyMemory<byte> buffer, ReadOnlySpan<byte> identifier) =>
        buffer.Length >= 8 && buffer.Span[4..].StartsWith(identifier)
            ? new(buffer, MemoryMarshal.Read<uint>(buffer.Span))
            : throw new InvalidDataException("a packet is not of its stream's type");

    /// <summary>The root of a buffer that starts with its size.</summary>
    public static FlatTable SizedRoot(ReadOnlyMemory<byte> buffer, ReadOnlySpan<byte> identifier) =>
        Root(buffer[Math.Min(4, buffer.Length)..], identifier);

    /// <summary>A number or a struct, or the default that an absent field stands for.</summary>
    public T Get<T>(int slot, T absent = default)
        where T : unmanaged => Field(slot) is > 0 and var field ? At<T>(field) : absent;

    /// <summary>The bytes of a vector or a string; empty when it is absent.</summary>
    public ReadOnlyMemory<byte> Vector(int slot, int itemSize = 1) => Items(slot, itemSize) is var (start, count) && count > 0
        ? _buffer.Slice((int)start, (int)count * itemSize) : default;

    public IEnumerable<FlatTable> Tables(int slot)
    {
        var (start, count) = Items(slot, sizeof(uint));
        for (long item = start; item < start + count * sizeof(uint); item += sizeof(uint))
            yield return new(_buffer, item + At<uint>(item));
    }

    private (long Start, long Count) Items(int slot, int itemSize)
    {
        if (Field(slot) is not (> 0 and var field))
            return default;
        long vector = field + At<uint>(field), count = At<uint>(vector);
        return vector + 4 + count * itemSize <= _buffer.Length ? (vector + 4, count) : throw Outside();
    }

    private long Field(int slot) =>
        6 + 2 * slot <= At<ushort>(_vtable) && At<ushort>(_vtable + 4 + 2 * slot) is > 0 and var offset ? _table + offset : 0;

    private T At<T>(long position)
        where T : unmanaged =>
        position >= 0 && position + Unsafe.SizeOf<T>() <= _buffer.Length
            ? MemoryMarshal.Read<T>(_buffer.Span[(int)position..])
            : throw Outside();

    private static InvalidDataException Outside() => new("an offset points outside its packet");
}
