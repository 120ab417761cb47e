using System.Runtime.InteropServices;
using Evlume.IO.Detection;
using K4os.Compression.LZ4;

namespace Evlume.IO.Aedat4;

/// <summary>Expands DV's plain kind of LZ4 frame straight into one buffer, which saves a stream's two copies.</summary>
internal sealed class Lz4Frames
{
    private const int HeaderBytes = 7, Reach = 1 << 16;

    private byte[] _buffer = [];

    /// <summary>False for a frame with checksums or other extras, and for a damaged one: a general decoder must judge those.</summary>
    /// <param name="frame">One whole frame.</param>
    /// <param name="plain">Its content, valid until the next call.</param>
    public bool TryExpand(ReadOnlySpan<byte> frame, out ReadOnlyMemory<byte> plain)
    {
        plain = default;
        if (frame is not [0x04, 0x22, 0x4D, 0x18, 0x40 or 0x60, 0x40 or 0x50 or 0x60 or 0x70, _, ..])
            return false;
        int longestBlock = 1 << (8 + 2 * (frame[5] >> 4)), length = 0;
        for (var rest = frame[HeaderBytes..]; rest.Length >= 4 && length <= Limits.PacketBytes - longestBlock;)
        {
            int word = MemoryMarshal.Read<int>(rest), size = word & int.MaxValue;
            if (size == 0 || size > Math.Min(longestBlock, rest.Length - 4))
            {
                plain = _buffer.AsMemory(0, length);
                return word == 0 && rest.Length == 4;
            }
            if (_buffer.Length < length + longestBlock)
                Array.Resize(ref _buffer, Math.Min(Limits.PacketBytes, 2 * length + longestBlock));
            var block = rest.Slice(4, size);
            var room = _buffer.AsSpan(length, longestBlock);
            int count = word < 0 && block.TryCopyTo(room)
                ? size
                : LZ4Codec.Decode(block, room, _buffer.AsSpan(Math.Max(0, length - Reach)..length));
            if (count <= 0)
                return false;
            length += count;
            rest = rest[(4 + size)..];
        }
        return false;
    }
}
