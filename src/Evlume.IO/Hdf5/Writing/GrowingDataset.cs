using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Evlume.IO.Hdf5.Writing.Hdf5Messages;

namespace Evlume.IO.Hdf5.Writing;

/// <summary>A chunked data set that grows along its first axis, holding one chunk in memory.</summary>
internal sealed class GrowingDataset<T> where T : unmanaged
{
    private const int DeflateLevel = 2;

    /// <summary>The children of a B-tree node, as the superblock's version implies.</summary>
    private const int Fanout = 64;

    private readonly Hdf5Output _output;
    private readonly int[] _chunkShape;
    private readonly bool _compress;
    private readonly T[] _chunk;
    private readonly List<IndexEntry> _chunks = [];
    private byte[]? _shuffled;
    private int _filled;
    private long _values;

    /// <param name="output">The file.</param>
    /// <param name="compress">True to shuffle and deflate each chunk.</param>
    /// <param name="chunkShape">The rows in a chunk, then the shape of a row.</param>
    public GrowingDataset(Hdf5Output output, bool compress, params int[] chunkShape)
    {
        (_output, _compress, _chunkShape) = (output, compress, chunkShape);
        _chunk = new T[chunkShape.Aggregate((product, length) => product * length)];
    }

    private static int ItemBytes => Unsafe.SizeOf<T>();

    public void Append(T value)
    {
        _values++;
        _chunk[_filled++] = value;
        if (_filled == _chunk.Length)
            Flush();
    }

    /// <summary>Appends a whole chunk, without copying it, to a data set that is only ever given whole chunks.</summary>
    public void AppendChunk(ReadOnlySpan<T> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _chunk.Length);
        _values += values.Length;
        Store(MemoryMarshal.AsBytes(values));
    }

    /// <summary>Writes the last chunk, the index and the header, and returns the link to the data set.</summary>
    public Hdf5Message Finish(string name, params Hdf5Message[] attributes)
    {
        if (_filled > 0)
            Flush();
        long[] shape = [_values / (_chunk.Length / _chunkShape[0]), .. _chunkShape[1..]];
        Hdf5Message[] filters = _compress ? [ShuffleThenDeflate(ItemBytes, DeflateLevel)] : [];
        var layout = ChunkedLayout(_chunks.Count == 0 ? Undefined : WriteIndex(_chunks, level: 0), _chunkShape, ItemBytes);
        return Link(
            name, _output.Append(ObjectHeader([Dataspace(shape), NumberType<T>(), ZeroFill, .. filters, layout, .. attributes])));
    }

    private void Flush()
    {
        _chunk.AsSpan(_filled).Clear();
        Store(MemoryMarshal.AsBytes(_chunk.AsSpan()));
        _filled = 0;
    }

    private void Store(ReadOnlySpan<byte> bytes)
    {
        if (_compress)
            bytes = Compress(bytes);
        _chunks.Add(new((long)_chunks.Count * _chunkShape[0], bytes.Length, _output.Append(bytes)));
    }

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> bytes)
    {
        _shuffled ??= new byte[bytes.Length];
        for (int plane = 0, to = 0; plane < ItemBytes; plane++)
        {
            for (int from = plane; from < bytes.Length; from += ItemBytes)
                _shuffled[to++] = bytes[from];
        }
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = DeflateLevel }, leaveOpen: true))
            zlib.Write(_shuffled);
        return packed.GetBuffer().AsSpan(0, (int)packed.Length);
    }

    /// <summary>Writes one level of the version 1 B-tree and those above it, and returns the root's address.</summary>
    private long WriteIndex(List<IndexEntry> children, byte level)
    {
        var nodes = new List<IndexEntry>();
        var end = new IndexEntry((long)_chunks.Count * _chunkShape[0], 0, Undefined);
        byte[] node = new byte[24 + Fanout * sizeof(long) + (Fanout + 1) * Key(end).Length];
        for (int first = 0; first < children.Count; first += Fanout)
        {
            int count = Math.Min(Fanout, children.Count - first);
            bool isLast = first + count == children.Count;
            long left = first == 0 ? Undefined : nodes[^1].Address, right = isLast ? Undefined : _output.Position + node.Length;
            byte[] used =
            [
                .. "TREE"u8, 1, level, .. Bytes((short)count), .. Bytes(left, right),
                .. children.GetRange(first, count).SelectMany(child => Key(child).Concat(Bytes(child.Address))),
                .. Key(isLast ? end : children[first + count]),
            ];
            Array.Clear(node);
            used.CopyTo(node, 0);
            nodes.Add(children[first] with { Address = _output.Append(node) });
        }
        return nodes.Count == 1 ? nodes[0].Address : WriteIndex(nodes, (byte)(level + 1));
    }

    private byte[] Key(IndexEntry entry) =>
        [.. Bytes(entry.StoredBytes, entry.FirstRow), .. new byte[sizeof(long) * _chunkShape.Length]];

    private readonly record struct IndexEntry(long FirstRow, int StoredBytes, long Address);
}
