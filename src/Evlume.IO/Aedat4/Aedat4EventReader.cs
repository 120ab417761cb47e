using System.Runtime.InteropServices;

namespace Evlume.IO.Aedat4;

/// <summary>The events of one stream, a packet at a time.</summary>
/// <param name="packets">The packets, which this reader takes over.</param>
/// <param name="stream">The stream of events.</param>
/// <param name="other">Called at each packet of another stream, for a reader that has only one pass.</param>
internal sealed class Aedat4EventReader(Aedat4Packets packets, Aedat4Stream stream, Action<Aedat4Packets>? other = null) : IEventReader
{
    private readonly int? _flipHeight = stream.IsFromJaer ? stream.Size?.Height : null;
    private ReadOnlyMemory<byte> _left;

    public double? Progress => packets.Progress;

    public int Read(Span<Event> buffer)
    {
        while (_left.IsEmpty)
        {
            if (!packets.MoveNext())
                return 0;
            if (packets.StreamId == stream.Id)
                packets.TryDecode(Aedat4Content.Events, out _left);
            else
                other?.Invoke(packets);
        }
        var events = buffer[..Math.Min(buffer.Length, _left.Length / Aedat4Content.EventBytes)];
        var bytes = MemoryMarshal.AsBytes(events);
        Aedat4Content.CopyEvents(_left.Span[..bytes.Length], bytes);
        _left = _left[bytes.Length..];
        if (_flipHeight is { } height)
        {
            foreach (ref var e in events)
                e = e with { Y = (ushort)(height - 1 - e.Y) };
        }
        return events.Length;
    }

    public void Dispose() => packets.Dispose();
}
