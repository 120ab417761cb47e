using System.Runtime.CompilerServices;
using System.Text;
using Evlume.IO.Binary;
using Evlume.IO.Ros.Bags;

namespace Evlume.IO.Ros.Messages;

/// <summary>Takes a message's fields in order, from ROS 1's packed form or ROS 2's aligned CDR.</summary>
internal struct MessageReader
{
    private readonly bool _isCdr;
    private FieldReader _fields;

    public MessageReader(BagMessage message)
    {
        (_isCdr, _fields) = (message.Topic.IsCdr, new(message.Payload));
        if (!_isCdr)
            return;
        var lead = _fields.Take(4).Span;
        if (lead[0] != 0 || lead[1] > 1)
            throw new InvalidDataException("it is not plain CDR");
        _fields = new(_fields.Rest, isBigEndian: lead[1] == 0);
    }

    public readonly bool IsBigEndian => _fields.IsBigEndian;

    public readonly ReadOnlyMemory<byte> Rest => _fields.Rest;

    /// <summary>Rounds to the nearest microsecond.</summary>
    public static long Microseconds(long nanoseconds) => (nanoseconds + 500) / 1000;

    public T Read<T>() where T : unmanaged
    {
        if (_isCdr)
            _fields.Take(-_fields.Position & (Unsafe.SizeOf<T>() - 1));
        return _fields.Read<T>();
    }

    public ReadOnlyMemory<byte> ReadBytes() => _fields.Take(Read<uint>());

    public string ReadText() => Encoding.UTF8.GetString(ReadBytes().Span.TrimEnd((byte)0));

    public long ReadTimeUs() => Read<uint>() * 1_000_000L + Microseconds(Read<uint>());

    /// <summary>Takes a std_msgs/Header and returns its stamp.</summary>
    public long ReadHeaderUs()
    {
        if (!_isCdr)
            Read<uint>();
        long stampUs = ReadTimeUs();
        ReadBytes();
        return stampUs;
    }
}
