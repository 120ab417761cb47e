using System.Buffers.Binary;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Aedat2;

/// <summary>jAER's AEDAT 2.0 files, from DAVIS and DVS128 cameras.</summary>
internal sealed class Aedat2Format : IRecordingFormat
{
    public bool Recognises(Probe probe) => probe.StartsWith("#!AER-DAT2."u8) || probe.StartsWith("#!AER-DAT1."u8);

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        if (probe.StartsWith("#!AER-DAT1."u8))
            throw new EvlumeException($"{probe.Path} is AEDAT 1.0: play it in jAER and record it again as AEDAT 2.0.");
        using var input = ByteWindow.Open(probe.Path);
        string chip = "";
        while (HeaderLines.Next(input, "#"u8) is { } line
            && !line.Equals("End of ASCII Header", StringComparison.OrdinalIgnoreCase))
        {
            if (line.StartsWith("AEChip:", StringComparison.Ordinal))
                chip = line[(line.LastIndexOfAny(['.', ':']) + 1)..].Trim();
        }
        long dataStart = input.Position;
        var layout = LayoutOf(chip, probe.Path, options.Notify) ?? InferLayout(input, probe.Path, options.Notify);
        return new Aedat2Recording(probe.Path, dataStart, layout, options.Notify);
    }

    private static Aedat2Layout? LayoutOf(string chip, string path, Action<string>? notify)
    {
        if (DavisChips.SizeOf(chip) is not { } size)
            return null;
        bool isFromAedat4To2 = chip == "DAVI346";
        if (isFromAedat4To2)
            notify?.Invoke(
                $"{path} has the header that aedat4to2 writes: reading its events' columns from the left, unlike jAER's.");
        bool isDvs128 = size == DavisChips.Dvs128 && !chip.Contains("davis", StringComparison.OrdinalIgnoreCase);
        return new(size.Width, size.Height, isDvs128, MirrorsEvents: !isFromAedat4To2);
    }

    /// <summary>The flips need the size, so without a chip's name the addresses must show it.</summary>
    private static Aedat2Layout InferLayout(ByteWindow input, string path, Action<string>? notify)
    {
        const int RecordsToLookAt = 1 << 20;
        uint allBits = 0;
        var votes = new SortedDictionary<(int Width, int Height), int>();
        int seen = 0;
        for (; seen < RecordsToLookAt && input.TryTake(Aedat2Decoder.RecordBytes, out var record); seen++)
        {
            uint address = BinaryPrimitives.ReadUInt32BigEndian(record.Span);
            allBits |= address;
            bool isImu = (address & 0x8000_0800) == 0x8000_0800;
            if (!isImu && DavisChips.SmallestWith((int)(address >> 12 & 0x3FF), (int)(address >> 22 & 0x1FF)) is { } fit)
                votes[fit] = votes.GetValueOrDefault(fit) + 1;
        }
        bool isDvs128 = allBits <= ushort.MaxValue;

        // One address in ten thousand may be a stray.
        var (width, height) = isDvs128 ? DavisChips.Dvs128 : votes.LastOrDefault(vote => vote.Value > seen / 10_000).Key;
        if (width == 0)
            throw new EvlumeException(
                $"{path} names no known chip and fits none: add a line such as \"# AEChip: Davis346\" to its header.");
        notify?.Invoke($"{path} names no known chip: its addresses fit a {width}x{height} {(isDvs128 ? "DVS128" : "DAVIS")}.");
        return new(width, height, isDvs128, MirrorsEvents: true);
    }

    private sealed class Aedat2Recording(string path, long dataStart, Aedat2Layout layout, Action<string>? notify) : RawRecording
    {
        public override string Format => "AEDAT 2.0";

        public override (int Width, int Height)? Size => (layout.Width, layout.Height);

        public override IEventReader ReadEvents(long fromUs) =>
            new DecodingReader(OpenData(), new Aedat2Decoder(layout), path, notify);

        public override IEnumerable<Trigger> ReadTriggers() =>
            DecodingReader.CollectTriggers(
                found => new DecodingReader(OpenData(), new Aedat2Decoder(layout) { Triggers = found }, path, notify));

        public override IEnumerable<Frame> ReadFrames(long fromUs)
        {
            if (layout.IsDvs128)
                yield break;
            var frames = new ApsAssembler(layout.Width, layout.Height);
            var decoder = new Aedat2Decoder(layout) { Frames = frames };
            using var input = OpenData();
            var events = new Event[1 << 12];
            while (input.Peek(1) is { IsEmpty: false } bytes)
            {
                decoder.Decode(bytes.Span, events, out int consumed);
                input.Skip(consumed);
                while (frames.Finished.TryDequeue(out var frame))
                    yield return frame;
            }
            if (frames.Dropped > 0)
                notify?.Invoke($"{path}: dropped {frames.Dropped} frames that lack some of their samples.");
        }

        private ByteWindow OpenData() => ByteWindow.Open(path, dataStart);
    }
}
