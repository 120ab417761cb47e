using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Aedat3;

internal sealed class Aedat3Recording(Aedat3Source source, (int Width, int Height)? size) : RawRecording
{
    private const int FrameHeaderBytes = 36;

    /// <summary>How far into the file to look for a frame that names the mosaic.</summary>
    private const long FirstFrameWithinBytes = 1 << 26;

    public override string Format => "AEDAT 3.1";

    public override (int Width, int Height)? Size => size;

    public override BayerPattern Bayer
    {
        get
        {
            using var packets = new Aedat3Packets(source, Aedat3Packets.Frames);
            int filter = packets.MoveNext(FirstFrameWithinBytes) && !packets.Body.IsEmpty ? packets.Body.Span[0] >> 4 : 0;
            return filter switch
            {
                1 => BayerPattern.Rggb,
                2 => BayerPattern.Grbg,
                3 => BayerPattern.Gbrg,
                4 => BayerPattern.Bggr,
                _ => BayerPattern.None,
            };
        }
    }

    public override IEventReader ReadEvents(long fromUs) => new Reader(new(source, Aedat3Packets.Polarity));

    public override IEnumerable<Frame> ReadFrames(long fromUs)
    {
        using var packets = new Aedat3Packets(source, Aedat3Packets.Frames);
        while (packets.MoveNext())
        {
            for (int at = 0; at < packets.Body.Length; at += packets.ItemBytes)
            {
                Frame? frame;
                try
                {
                    frame = ParseFrame(packets.Body.Span.Slice(at, packets.ItemBytes), packets.BaseUs);
                }
                catch (InvalidDataException error)
                {
                    throw packets.Damaged(error.Message);
                }
                if (frame is not null)
                    yield return frame;
            }
        }
    }

    public override IEnumerable<Trigger> ReadTriggers()
    {
        using var packets = new Aedat3Packets(source, Aedat3Packets.Special);
        while (packets.MoveNext())
        {
            for (int at = 0; at < packets.Body.Length; at += packets.ItemBytes)
            {
                long record = BinaryPrimitives.ReadInt64LittleEndian(packets.Body.Span[at..]);
                int kind = (int)(record >> 1 & 0x7F);

                // Each input has three kinds in a row: rising, falling and pulse.
                var (channel, firstKind) = kind switch
                {
                    >= 2 and <= 4 => (0, 2),
                    >= 6 and <= 8 => (1, 6),
                    >= 9 and <= 11 => (2, 9),
                    _ => (-1, 0),
                };
                if ((record & 1) != 0 && channel >= 0)
                    yield return new(packets.BaseUs + (record >> 32), channel, IsRising: kind != firstKind + 1);
            }
        }
    }

    /// <returns>Null for a frame that is marked invalid.</returns>
    private Frame? ParseFrame(ReadOnlySpan<byte> item, long baseUs)
    {
        if (item.Length < FrameHeaderBytes)
            throw new InvalidDataException("a frame is shorter than its header");
        var header = MemoryMarshal.Read<FrameHeader>(item);
        if ((header.Info & 1) == 0)
            return null;
        var (width, height) = Damage.ImageSize(header.Width, header.Height);
        int storedChannels = header.Info >> 1 & 7;
        var pixels = MemoryMarshal.Cast<byte, ushort>(item[FrameHeaderBytes..]);
        if (storedChannels is not (1 or 3 or 4) || pixels.Length < width * height * storedChannels)
            throw new InvalidDataException($"a frame of {width}x{height}x{storedChannels} has {pixels.Length} samples");

        // The packet's overflow belongs to the frame's end, so an earlier time that reads as later is from before a wrap.
        long Unwrap(int timeUs) => baseUs + timeUs - ((long)timeUs - header.EndUs > 1 << 30 ? 1L << 31 : 0);
        long startUs = Unwrap(header.ExposureStartUs), endUs = Unwrap(header.ExposureEndUs);
        if (header is { ExposureStartUs: 0, ExposureEndUs: 0 })
            startUs = endUs = Unwrap(header.StartUs);
        var samples = Interleaved.ToRgb(pixels[..(width * height * storedChannels)].ToArray(), storedChannels, isBgr: false);
        var frame = new Frame(width, height, Math.Min(storedChannels, 3), ushort.MaxValue, samples)
        {
            TimeUs = (startUs + endUs) / 2,
            ExposureUs = endUs > startUs ? endUs - startUs : null,
        };
        return size is { } sensor ? frame.PlacedAt(header.Left, header.Top, sensor) : frame;
    }

    private readonly record struct FrameHeader(
        int Info, int StartUs, int EndUs, int ExposureStartUs, int ExposureEndUs, int Width, int Height, int Left, int Top);

    private sealed class Reader(Aedat3Packets packets) : IEventReader
    {
        private readonly LibcaerDecoder _decoder = new();
        private ReadOnlyMemory<byte> _rest;

        public double? Progress => packets.Progress;

        public int Read(Span<Event> buffer)
        {
            while (true)
            {
                int count = _decoder.Decode(_rest.Span, buffer, out int consumed);
                _rest = _rest[consumed..];
                if (count > 0 || !packets.MoveNext())
                    return count;
                _decoder.Begin(packets.BaseUs);
                _rest = packets.Body;
            }
        }

        public void Dispose() => packets.Dispose();
    }
}
