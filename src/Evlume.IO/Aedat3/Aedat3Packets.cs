using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Aedat3;

/// <summary>A cursor over the packets of one type from one camera of an AEDAT 3.1 file.</summary>
internal sealed class Aedat3Packets : IDisposable
{
    public const short Special = 0, Polarity = 1, Frames = 2;

    private const int HeaderBytes = 28;

    private readonly ByteWindow _input;
    private readonly Aedat3Source _source;
    private readonly short _type;
    private long _packetStart;

    public Aedat3Packets(Aedat3Source source, short type)
    {
        (_source, _type) = (source, type);
        _input = ByteWindow.Open(source.Path, source.DataStart);
    }

    public double? Progress => _input.Progress;

    /// <summary>The current packet's items, valid until the next.</summary>
    public ReadOnlyMemory<byte> Body { get; private set; }

    public int ItemBytes { get; private set; }

    /// <summary>What to add to the current packet's 31-bit times.</summary>
    public long BaseUs { get; private set; }

    /// <summary>Moves to the next packet that starts before an offset in the file.</summary>
    public bool MoveNext(long beforeByte = long.MaxValue)
    {
        while (_input.Position < beforeByte && !_input.Peek(1).IsEmpty)
        {
            _packetStart = _input.Position;
            if (!_input.TryTake(HeaderBytes, out var stored))
                return CutOff();
            var header = MemoryMarshal.Read<Header>(stored.Span);
            if (header == default)
                return CutOff();
            long bytes = (long)header.ItemBytes * header.Capacity;
            bool fitsType = header.Type switch { Special or Polarity => header.ItemBytes == 8, _ => header.ItemBytes > 0 };
            if (!fitsType || header.Count < 0 || header.Count > header.Capacity || bytes > Limits.PacketBytes)
                throw Damaged($"a packet claims {header.Count} of {header.Capacity} items of {header.ItemBytes} bytes");
            if (header.Type != _type || (_source.Id is { } id && header.Source != id))
            {
                if (!_input.Skip(bytes))
                    return CutOff();
                continue;
            }
            if (!_input.TryTake((int)bytes, out var body))
            {
                _input.Skip(body.Length);
                CutOff();
            }
            Body = body[..(Math.Min(header.Count, body.Length / header.ItemBytes) * header.ItemBytes)];
            (ItemBytes, BaseUs) = (header.ItemBytes, (long)header.Overflow << 31);
            return true;
        }
        return false;
    }

    public EvlumeException Damaged(string fault) => Damage.At(_source.Path, $"byte {_packetStart}", fault);

    public void Dispose() => _input.Dispose();

    private bool CutOff()
    {
        _source.Notify?.Invoke(Damage.CutOff(_source.Path));
        _input.Skip(long.MaxValue);
        return false;
    }

    private readonly record struct Header(
        short Type, short Source, int ItemBytes, int TimeOffset, int Overflow, int Capacity, int Count, int Valid);
}

/// <summary>One camera's part of an AEDAT 3.1 file.</summary>
/// <param name="Path">The file.</param>
/// <param name="DataStart">The offset of the first packet.</param>
/// <param name="Id">The camera's source number; null when the file has only one.</param>
/// <param name="Notify">Where notices go.</param>
internal sealed record Aedat3Source(string Path, long DataStart, int? Id, Action<string>? Notify);
