using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Hdf5.Filters;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>
/// Keeps a data set's recent chunks, and copies boxes out of them. PureHDF's own copy takes some 100 ns for each run along
/// the last axis, and h5py chunks a table of events column by column, which makes every number a run. So PureHDF is asked
/// for one item of each chunk, and this, as its cache, is handed the whole.
/// </summary>
/// <param name="chunkShape">The length of a chunk along each axis.</param>
/// <param name="itemBytes">The size of an item.</param>
/// <param name="capacity">How many chunks to keep.</param>
/// <param name="touch">Has PureHDF read the item at a place, through this cache.</param>
internal sealed class ChunkedBoxes(long[] chunkShape, int itemBytes, int capacity, Action<long[]> touch) : IReadingChunkCache
{
    private readonly Dictionary<ulong, Memory<byte>> _chunks = [];
    private readonly Queue<ulong> _order = new();
    private Memory<byte> _touched;

    /// <summary>True when the data set has HDF5's shuffle filter.</summary>
    public bool IsShuffled { get; init; }

    /// <summary>True when copying here gains more than asking for each chunk costs.</summary>
    public bool HasShortRuns => chunkShape is [_, .., < 64];

    public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
    {
        if (_chunks.TryGetValue(chunkIndex, out _touched))
            return _touched;
        _touched = DecodingFilter.ReadChunk(chunkReader, IsShuffled ? itemBytes : 1);
        if (_order.Count >= capacity)
            _chunks.Remove(_order.Dequeue());
        _order.Enqueue(chunkIndex);
        return _chunks[chunkIndex] = _touched;
    }

    /// <summary>Copies the box that has a corner and a size, which is not empty.</summary>
    public void Read(long[] corner, long[] size, Span<byte> box)
    {
        long[] at = [.. corner], extent = new long[at.Length], chunkStrides = Strides(chunkShape), boxStrides = Strides(size);
        for (int carry = 0; carry >= 0;)
        {
            long from = 0, to = 0;
            for (int axis = 0; axis < at.Length; axis++)
            {
                extent[axis] = Math.Min(chunkShape[axis] - at[axis] % chunkShape[axis], corner[axis] + size[axis] - at[axis]);
                from += at[axis] % chunkShape[axis] * chunkStrides[axis];
                to += (at[axis] - corner[axis]) * boxStrides[axis];
            }
            _touched = default;
            touch(at);
            Copy(_touched.Span[(int)from..], chunkStrides, box[(int)to..], boxStrides, extent);

            // On to the next chunk, as an odometer turns.
            for (carry = at.Length - 1; carry >= 0 && (at[carry] += extent[carry]) == corner[carry] + size[carry]; carry--)
                at[carry] = corner[carry];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyRuns(
        ReadOnlySpan<byte> source, int sourceStride, Span<byte> target, int targetStride, int runs, int runBytes)
    {
        if (sourceStride == runBytes && targetStride == runBytes)
            (runs, runBytes) = (1, runs * runBytes);
        for (int run = 0, from = 0, to = 0; run < runs; run++, from += sourceStride, to += targetStride)
        {
            if (runBytes == sizeof(long))
                MemoryMarshal.Write(target[to..], MemoryMarshal.Read<long>(source[from..]));
            else if (runBytes == sizeof(int))
                MemoryMarshal.Write(target[to..], MemoryMarshal.Read<int>(source[from..]));
            else
                source.Slice(from, runBytes).CopyTo(target[to..]);
        }
    }

    private void Copy(ReadOnlySpan<byte> source, ReadOnlySpan<long> fromStrides, Span<byte> target, ReadOnlySpan<long> toStrides,
        ReadOnlySpan<long> extent)
    {
        if (extent.Length <= 2)
        {
            int runBytes = extent.Length == 2 ? (int)extent[1] * itemBytes : itemBytes;
            CopyRuns(source, (int)fromStrides[0], target, (int)toStrides[0], (int)extent[0], runBytes);
            return;
        }
        for (long i = 0; i < extent[0]; i++)
        {
            var (from, to) = ((int)(i * fromStrides[0]), (int)(i * toStrides[0]));
            Copy(source[from..], fromStrides[1..], target[to..], toStrides[1..], extent[1..]);
        }
    }

    private long[] Strides(long[] shape) =>
        [.. shape.Select((_, axis) => shape.Skip(axis + 1).Aggregate((long)itemBytes, (bytes, length) => bytes * length))];
}
