using System.Runtime.InteropServices;

namespace Evlume.IO.Aedat4;

/// <summary>
/// Builds one size-prefixed FlatBuffer after another, parents before children. Every field of a table takes an aligned cell of
/// eight bytes, of which a narrower type uses the first.
/// </summary>
internal sealed class FlatBuilder
{
    /// <summary>Where the offset of the root table is kept.</summary>
    public const int Root = 4;

    public const int Cell = 8;

    private byte[] _bytes = new byte[1 << 10];
    private int _length;

    public void Begin(ReadOnlySpan<byte> identifier)
    {
        _length = 0;
        identifier.CopyTo(Append(12)[8..]);
    }

    /// <summary>Adds a table, points an earlier offset at it, and returns where its first cell is.</summary>
    public int Table(int link, params ReadOnlySpan<long> fields)
    {
        AlignAfter(0);
        int vtable = _length;
        var slots = MemoryMarshal.Cast<byte, ushort>(Append(4 + 2 * fields.Length));
        (slots[0], slots[1]) = ((ushort)(2 * slots.Length), (ushort)(4 + Cell * fields.Length));
        for (int slot = 0; slot < fields.Length; slot++)
            slots[2 + slot] = (ushort)(4 + Cell * slot);
        Link(link, value => value - vtable);
        int cells = _length;
        MemoryMarshal.AsBytes(fields).CopyTo(Append(Cell * fields.Length));
        return cells;
    }

    /// <summary>Adds a vector or a string, points an earlier offset at it, and returns its items to fill.</summary>
    public Span<byte> Vector(int link, int count, int itemSize = 1)
    {
        Link(link, _ => count);
        // A string ends in a zero that it does not count.
        return Append(count * itemSize + 1)[..^1];
    }

    /// <summary>Adds a vector of tables, each with the fields that a function gives.</summary>
    public void Tables<T>(int link, IReadOnlyList<T> items, Func<T, long[]> fields)
    {
        int bytes = Vector(link, items.Count, sizeof(uint)).Length, first = _length - 1 - bytes;
        for (int i = 0; i < items.Count; i++)
            Table(first + sizeof(uint) * i, fields(items[i]));
    }

    /// <summary>The whole buffer, valid until the next <see cref="Begin"/>.</summary>
    public ReadOnlySpan<byte> Finish()
    {
        AlignAfter(0);
        MemoryMarshal.Write(_bytes, _length - 4);
        return _bytes.AsSpan(0, _length);
    }

    // Tables and vectors both start with a word, which what follows it wants to see end on a multiple of eight.
    private void Link(int link, Func<int, int> word)
    {
        AlignAfter(4);
        int target = _length;
        MemoryMarshal.Write(Append(4), word(target));
        MemoryMarshal.Write(_bytes.AsSpan(link), target - link);
    }

    private void AlignAfter(int bytes) => Append(-(_length + bytes) & (Cell - 1));

    private Span<byte> Append(int count)
    {
        if (_length + count > _bytes.Length)
            Array.Resize(ref _bytes, Math.Max(2 * _bytes.Length, _length + count));
        var added = _bytes.AsSpan(_length, count);
        added.Clear();
        _length += count;
        return added;
    }
}
