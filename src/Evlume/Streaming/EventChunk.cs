namespace Evlume.Streaming;

/// <summary>An event in half the space, addressed for the planes of its band.</summary>
/// <param name="offsetUs">Microseconds since its chunk's first event.</param>
/// <param name="code">Twice its pixel's distance in floats from the band's first pixel, plus 1 when ON.</param>
internal readonly struct BandEvent(int offsetUs, int code)
{
    /// <summary>The code of a hot pixel's event: it addresses the margin, clear of every pixel and its neighbours.</summary>
    public const int IgnoredCode = -Planes.Plane.Margin;

    public readonly int OffsetUs = offsetUs;
    private readonly int _code = code;

    /// <summary>The index into the band's first <see cref="Planes.Row"/> of any plane.</summary>
    public int Pixel => _code >> 1;

    /// <summary><see cref="Pixel"/>, or for an event of the band's halo -1, which lies in the margin. Without a branch.</summary>
    public int PixelWithin(uint bandPixels) => Pixel | (((uint)Pixel < bandPixels ? 1 : 0) - 1);

    /// <summary>1 for ON, 0 for OFF: an index into a table, because a branch on it would be a coin toss.</summary>
    public int Polarity => _code & 1;
}

/// <summary>Consecutive events, grouped by band and in time order within each.</summary>
internal sealed class EventChunk(int capacity, int buckets)
{
    public BandEvent[] Events { get; set; } = GC.AllocateUninitializedArray<BandEvent>(capacity);

    /// <summary>Where each bucket (a band of a layer) begins in <see cref="Events"/>; one more entry ends the last.</summary>
    public int[] Starts { get; } = new int[buckets + 1];

    /// <summary>The first event's time on the frames' clock.</summary>
    public long FirstUs { get; set; }

    public long LastUs { get; set; }

    /// <summary>How many events were read up to this chunk's end, ignored ones included.</summary>
    public long EventsRead { get; set; }

    public double? Progress { get; set; }

    public ReadOnlySpan<BandEvent> Bucket(int bucket) => Events.AsSpan(Starts[bucket], Starts[bucket + 1] - Starts[bucket]);
}
