using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Aedat4;

/// <summary>Walks the packets that follow a header. The input need not seek, and is taken over.</summary>
internal sealed class Aedat4Packets(ByteWindow input, Aedat4Header header, string name, Action<string>? notify) : IDisposable
{
    public const int PrefixBytes = 8;

    private readonly Expander _expander = new();
    private readonly Lz4Frames _lz4 = new();
    private readonly HashSet<int> _declared = [.. header.Streams.Select(stream => stream.Id)];
    private long _start;
    private int _unread;
    private bool _ended;

    /// <summary>Where each packet to visit starts, in an input that can seek. Without this, every packet is visited.</summary>
    public IEnumerator<long>? Route { get; init; }

    /// <summary>The stream of the current packet.</summary>
    public int StreamId { get; private set; }

    public double? Progress => input.Progress;

    // A file that was closed properly has no excuse for a bad packet.
    private bool IsWhole => header.TablePosition >= 0 && header.TablePosition <= (input.Length ?? long.MaxValue);

    public static ReadOnlyMemory<byte> Expand(Expander expander, Aedat4Compression compression, ReadOnlyMemory<byte> body) =>
        expander.Expand(compression switch { Aedat4Compression.Lz4 => "lz4", Aedat4Compression.Zstd => "zstd", _ => "none" }, body);

    /// <summary>Goes to the next packet, without decoding the current one if that has not been done.</summary>
    public bool MoveNext()
    {
        if (_ended || Route?.MoveNext() == false)
            return false;
        if (Route is not null && Route.Current != input.Position + _unread)
            input.Seek(Route.Current);
        else if (!input.Skip(_unread))
            return Stop("it runs past the end");
        (_start, _unread) = (input.Position, 0);
        if (_start == header.TablePosition)
            return !(_ended = true);
        if (input.Peek(PrefixBytes).IsEmpty && header.TablePosition < 0)
            return !(_ended = true);
        if (NextPrefix() is not var (id, size))
            return Stop("no packet starts there");
        (StreamId, _unread) = (id, size);
        return input.Skip(PrefixBytes);
    }

    /// <summary>Decompresses and decodes the current packet. What it gives is valid until the next packet is.</summary>
    /// <returns>False when the recording was cut off within this packet.</returns>
    public bool TryDecode<T>(Func<ReadOnlyMemory<byte>, T> decode, out T? content)
    {
        content = default;
        if (_unread > input.Length - input.Position || !input.TryTake(_unread, out var body))
            return Stop("it runs past the end");
        _unread = 0;
        ReadOnlyMemory<byte> plain = default;
        try
        {
            bool expanded = header.Compression == Aedat4Compression.Lz4 && _lz4.TryExpand(body.Span, out plain);
            content = decode(expanded ? plain : Expand(_expander, header.Compression, body));
            return true;
        }
        catch (InvalidDataException failure)
        {
            if (IsWhole || NextPrefix() is not null)
                throw Damage.At(name, $"byte {_start}", failure.Message, failure);
            // The readers of other streams, which skip this packet, stop here too and so give the same notice.
            _start = input.Position;
            return Stop(failure.Message);
        }
    }

    public void Dispose() => input.Dispose();

    private (int Id, int Size)? NextPrefix()
    {
        var prefix = input.Peek(PrefixBytes).Span;
        if (prefix.Length < PrefixBytes)
            return null;
        var (id, size) = (MemoryMarshal.Read<int>(prefix), MemoryMarshal.Read<int>(prefix[4..]));
        bool overruns = IsWhole && input.Position + PrefixBytes + size > header.TablePosition;
        return _declared.Contains(id) && size is > 0 and <= Detection.Limits.PacketBytes && !overruns ? (id, size) : null;
    }

    private bool Stop(string fault)
    {
        _ended = true;
        if (IsWhole && input.Length is not null)
            throw Damage.At(name, $"byte {_start}", fault);
        string extent = input.Length is { } length ? $" of {length}" : "";
        notify?.Invoke($"{name} is cut off or damaged at byte {_start}{extent}, as after a crash: using what comes before.");
        return false;
    }
}
