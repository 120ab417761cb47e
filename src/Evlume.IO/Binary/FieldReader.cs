using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Evlume.IO.Binary;

/// <summary>Takes fields one after another from bytes in memory. Running out is an <see cref="InvalidDataException"/>.</summary>
internal struct FieldReader(ReadOnlyMemory<byte> bytes, bool isBigEndian = false)
{
    public int Position { get; private set; }

    public readonly bool IsBigEndian => isBigEndian;

    public readonly ReadOnlyMemory<byte> Rest => bytes[Position..];

    public ReadOnlyMemory<byte> Take(long count)
    {
        if ((ulong)count > (ulong)(bytes.Length - Position))
            throw new InvalidDataException("a field runs past the end of its record");
        Position += (int)count;
        return bytes.Slice(Position - (int)count, (int)count);
    }

    public T Read<T>() where T : unmanaged
    {
        var value = MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()).Span);
        if (isBigEndian)
            MemoryMarshal.AsBytes(new Span<T>(ref value)).Reverse();
        return value;
    }

    /// <summary>Bytes that follow their 32-bit length.</summary>
    public ReadOnlyMemory<byte> ReadSized() => Take(Read<uint>());

    /// <summary>UTF-8 that follows its 32-bit length.</summary>
    public string ReadText() => Encoding.UTF8.GetString(ReadSized().Span);
}
