using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Evlume.IO.Hdf5.Writing;

/// <summary>One entry of an HDF5 object header.</summary>
internal readonly record struct Hdf5Message(ushort Kind, byte[] Body);

/// <summary>Encodes the header messages that Evlume's files need, in versions that every HDF5 from 1.8 on reads.</summary>
internal static class Hdf5Messages
{
    /// <summary>The address of nothing, and the length of an axis without end.</summary>
    public const long Undefined = -1;

    /// <summary>What makes an object a group whose links are in its header.</summary>
    public static Hdf5Message[] Group => [new(0x02, [0, 0, .. Bytes(Undefined, Undefined)]), new(0x0A, [0, 0])];

    /// <summary>Chunks are allocated as they are written, and the rest reads as zero.</summary>
    public static Hdf5Message ZeroFill => new(0x05, [2, 3, 2, 1, .. Bytes(0)]);

    /// <summary>A variable-length UTF-8 string, which h5py returns as <c>str</c>.</summary>
    public static Hdf5Message StringType => new(0x03, [0x19, 1, 1, 0, .. Bytes(16), .. NumberType<byte>().Body]);

    public static Hdf5Message NumberType<T>() where T : unmanaged
    {
        int size = Unsafe.SizeOf<T>();
        byte[] sizes = [.. Bytes(size), .. Bytes<short>(0, (short)(8 * size))];
        return new(0x03, default(T) switch
        {
            float => [0x11, 0x20, 31, 0, .. sizes, 23, 8, 0, 23, .. Bytes(127)],
            double => [0x11, 0x20, 63, 0, .. sizes, 52, 11, 0, 52, .. Bytes(1023)],
            byte or ushort => [0x10, 0, 0, 0, .. sizes],
            int or long => [0x10, 8, 0, 0, .. sizes],
            _ => throw new NotSupportedException($"{typeof(T).Name} has no HDF5 type here."),
        });
    }

    /// <summary>A shape whose first axis may grow.</summary>
    public static Hdf5Message Dataspace(long[] shape) =>
        new(0x01, [1, (byte)shape.Length, 1, 0, 0, 0, 0, 0, .. Bytes(shape), .. Bytes(Undefined), .. Bytes<long>(shape.AsSpan(1))]);

    public static Hdf5Message ChunkedLayout(long indexAddress, int[] chunkShape, int itemBytes) =>
        new(0x08, [3, 2, (byte)(chunkShape.Length + 1), .. Bytes(indexAddress), .. Bytes(chunkShape), .. Bytes(itemBytes)]);

    public static Hdf5Message ShuffleThenDeflate(int itemBytes, int level) =>
        new(0x0B, [1, 2, 0, 0, 0, 0, 0, 0, .. Filter(id: 2, itemBytes), .. Filter(id: 1, level)]);

    public static Hdf5Message Link(string name, long address) =>
        new(0x06, [1, 0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name), .. Bytes(address)]);

    public static Hdf5Message Attribute<T>(string name, T value) where T : unmanaged =>
        Attribute(name, NumberType<T>(), Bytes(value));

    public static Hdf5Message Attribute(string name, Hdf5Message type, byte[] value)
    {
        byte[] label = Encoding.ASCII.GetBytes(name + '\0'), scalar = [1, 0, 0, 0, 0, 0, 0, 0];
        byte[] sizes = Bytes((short)label.Length, (short)type.Body.Length, (short)scalar.Length);
        return new(0x0C, [1, 0, .. sizes, .. Padded(label), .. Padded(type.Body), .. scalar, .. value]);
    }

    public static byte[] ObjectHeader(Hdf5Message[] messages)
    {
        byte[] body = [.. messages.SelectMany(Entry)];
        return [1, 0, .. Bytes((short)messages.Length), .. Bytes(1, body.Length, 0), .. body];

        static byte[] Entry(Hdf5Message message)
        {
            byte[] padded = Padded(message.Body);
            return [.. Bytes<ushort>(message.Kind, (ushort)padded.Length, 0, 0), .. padded];
        }
    }

    public static byte[] Bytes<T>(params ReadOnlySpan<T> values) where T : unmanaged => MemoryMarshal.AsBytes(values).ToArray();

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 7]];

    private static byte[] Filter(short id, int parameter) => [.. Bytes<short>(id, 0, 0, 1), .. Bytes(parameter, 0)];
}
