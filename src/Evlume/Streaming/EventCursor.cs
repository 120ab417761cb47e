namespace Evlume.Streaming;

/// <summary>A reading position in one layer's events for each band. Bands advance independently, on any thread.</summary>
internal sealed class EventCursor(EventStore store, SensorLayout layout, int layer)
{
    private readonly (long Chunk, int Taken)[] _positions = new (long, int)[layout.Bands];
    private readonly int _firstBucket = layer * layout.Bands;

    /// <summary>Takes a band's next run of events up to and including a time.</summary>
    /// <param name="band">Which band.</param>
    /// <param name="throughUs">The latest time to take; the store must be loaded that far.</param>
    /// <param name="run">The events, never empty.</param>
    /// <param name="baseUs">The time from which their offsets count.</param>
    /// <returns>False when none is left.</returns>
    public bool Take(int band, long throughUs, out ReadOnlySpan<BandEvent> run, out long baseUs)
    {
        ref var position = ref _positions[band];
        if (position.Chunk < store.FirstChunk)
            position = (store.FirstChunk, 0);
        while (store.Chunk(position.Chunk) is { } chunk && chunk.FirstUs <= throughUs)
        {
            baseUs = chunk.FirstUs;
            run = chunk.Bucket(_firstBucket + band)[position.Taken..];
            if (chunk.LastUs > throughUs)
            {
                run = run[..CountThrough(run, (int)(throughUs - baseUs))];
                position.Taken += run.Length;
                return !run.IsEmpty;
            }
            position = (position.Chunk + 1, 0);
            if (!run.IsEmpty)
                return true;
        }
        run = default;
        baseUs = 0;
        return false;
    }

    /// <summary>
    /// Looks at a band's coming events up to and including a time, without taking them: run by run, the latest run first.
    /// </summary>
    /// <param name="band">Which band.</param>
    /// <param name="throughUs">The latest time to look at; the store must be loaded that far.</param>
    /// <param name="chunkNumber">Null at first; it keeps the place between calls.</param>
    /// <param name="run">The events.</param>
    /// <param name="baseUs">The time from which their offsets count.</param>
    /// <returns>False when none is left.</returns>
    public bool PeekBackward(int band, long throughUs, ref long? chunkNumber, out ReadOnlySpan<BandEvent> run, out long baseUs)
    {
        var position = _positions[band];
        chunkNumber ??= store.ChunksBeginningBy(throughUs);
        if (--chunkNumber < position.Chunk)
        {
            run = default;
            baseUs = 0;
            return false;
        }
        var chunk = store.Chunk(chunkNumber.Value)!;
        baseUs = chunk.FirstUs;
        run = chunk.Bucket(_firstBucket + band)[(chunkNumber == position.Chunk ? position.Taken : 0)..];
        if (chunk.LastUs > throughUs)
            run = run[..CountThrough(run, (int)(throughUs - baseUs))];
        return true;
    }

    /// <summary>Whether a band's events up to a time are, roughly, enough to touch most cache lines of its planes.</summary>
    public bool HasMany(int band, long throughUs)
    {
        const int PixelsPerCacheLine = 16;
        long wholeChunks = store.ChunksBeginningBy(throughUs) - _positions[band].Chunk - 1;
        return wholeChunks * EventPartitioner.ChunkEvents * PixelsPerCacheLine >= layout.SensorWidth * layout.SensorHeight;
    }

    /// <summary>Passes over a band's events up to and including a time.</summary>
    public void Skip(int band, long throughUs)
    {
        while (Take(band, throughUs, out _, out _))
        {
        }
    }

    private static int CountThrough(ReadOnlySpan<BandEvent> run, int offsetUs)
    {
        int low = 0, high = run.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = run[middle].OffsetUs <= offsetUs ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
