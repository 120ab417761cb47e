using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Normalising;

namespace Evlume.IO.Aedat4;

/// <summary>A packet's entry in the table that closes a file.</summary>
/// <param name="BodyOffset">Where its body starts.</param>
/// <param name="StreamId">Its stream.</param>
/// <param name="Size">The stored bytes of its body.</param>
/// <param name="Items">How many events, frames or triggers it holds.</param>
/// <param name="FirstUs">The time of the first.</param>
/// <param name="LastUs">The time of the last.</param>
internal readonly record struct Aedat4Entry(long BodyOffset, int StreamId, int Size, long Items, long FirstUs, long LastUs)
{
    public static Aedat4Entry From(FlatTable table) =>
        new(table.Get<long>(0), (int)table.Get<long>(1), (int)(table.Get<long>(1) >> 32), table.Get<long>(2), table.Get<long>(3),
            table.Get<long>(4));

    public long[] ToFields() => [BodyOffset, (uint)StreamId | (long)Size << 32, Items, FirstUs, LastUs];
}

/// <summary>The table of a file's packets, by which a reader goes straight to those of one stream and one time.</summary>
internal sealed class Aedat4Index(IReadOnlyList<Aedat4Entry> entries)
{
    /// <summary>Null unless the table is whole and accounts for every byte: the packets can be walked without it.</summary>
    public static Aedat4Index? Read(string path, Aedat4Header header, long firstPacket)
    {
        long size = new FileInfo(path).Length - header.TablePosition;
        if (header.TablePosition < firstPacket || size is <= 0 or > Limits.PacketBytes)
            return null;
        using var input = ByteWindow.Open(path, header.TablePosition);
        try
        {
            List<Aedat4Entry> entries = [];
            long next = firstPacket;
            var plain = Aedat4Packets.Expand(new(), header.Compression, input.Peek((int)size));
            foreach (var table in FlatTable.SizedRoot(plain, "FTAB"u8).Tables(0))
            {
                entries.Add(Aedat4Entry.From(table));
                if (entries[^1].BodyOffset != next + Aedat4Packets.PrefixBytes || entries[^1].Size <= 0)
                    return null;
                next = entries[^1].BodyOffset + entries[^1].Size;
            }
            return next == header.TablePosition ? new(entries) : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public bool ShowsTimeJumps(int streamId)
    {
        long? latest = null;
        foreach (var entry in entries.Where(entry => entry.StreamId == streamId && entry.Items > 0))
        {
            if (entry.FirstUs < latest - Stretch.JumpUs || entry.LastUs < entry.FirstUs - Stretch.JumpUs)
                return true;
            latest = Math.Max(entry.LastUs, latest ?? entry.LastUs);
        }
        return false;
    }

    /// <summary>Where a stream's packets start, from the one before the first that reaches a time.</summary>
    public IEnumerator<long> Route(int streamId, long fromUs)
    {
        var own = entries.Where(entry => entry.StreamId == streamId).ToList();
        int first = ShowsTimeJumps(streamId) ? 0 : own.TakeWhile(entry => Math.Max(entry.FirstUs, entry.LastUs) < fromUs).Count();
        return own.Skip(first - 1).Select(entry => entry.BodyOffset - Aedat4Packets.PrefixBytes).GetEnumerator();
    }
}
