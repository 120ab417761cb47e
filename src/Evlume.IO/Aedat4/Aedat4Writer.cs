using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using K4os.Compression.LZ4.Streams;

namespace Evlume.IO.Aedat4;

/// <summary>Writes a recording as AEDAT 4, with its streams interleaved by time.</summary>
internal sealed class Aedat4Writer : IDisposable
{
    private const int EventsId = 0, FramesId = 1, TriggersId = 2;

    private readonly Stream _output;
    private readonly Aedat4Compression _compression;
    private readonly FlatBuilder _builder = new();
    private readonly ArrayBufferWriter<byte> _packed = new();
    private readonly List<Aedat4Entry> _entries = [];
    private ZstdSharp.Compressor? _zstd;
    private long _position;

    private Aedat4Writer(Stream output, Aedat4Compression compression) => (_output, _compression) = (output, compression);

    /// <summary>Writes a whole file. An output that cannot seek gets no table of packets, as on the network.</summary>
    public static void Write(
        IRecording recording, Stream output, Aedat4Compression compression, Action<string>? notify, CancellationToken cancellation)
    {
        using var writer = new Aedat4Writer(output, compression);
        using var frames = recording.ReadFrames().GetEnumerator();
        var frame = frames.MoveNext() ? frames.Current : null;
        var triggers = new Queue<Trigger>(OnTwoChannels([.. recording.ReadTriggers()], notify));
        var header = new Aedat4Header(compression, -1, [.. Streams(recording.Info, frame, triggers.Count > 0, compression)]);
        writer.Put(Aedat4Header.Magic);
        writer.Put(header.ToBytes());
        foreach (var batch in recording.ReadBatches())
        {
            for (var left = batch.Span; !left.IsEmpty;)
            {
                CatchUp(left[0].TimeUs);
                int count = frame is null ? left.Length : left.CountBefore(frame.TimeUs);
                writer.WriteEvents(left[..count]);
                left = left[count..];
            }
        }
        CatchUp(long.MaxValue);
        if (!output.CanSeek)
            return;
        header = header with { TablePosition = writer._position };
        writer.WriteTable();
        output.Position = Aedat4Header.Magic.Length;
        output.Write(header.ToBytes());

        void CatchUp(long timeUs)
        {
            cancellation.ThrowIfCancellationRequested();
            for (; frame?.TimeUs <= timeUs; frame = frames.MoveNext() ? frames.Current : null)
            {
                cancellation.ThrowIfCancellationRequested();
                writer.WriteFrame(frame);
            }
            List<Trigger> due = [];
            while (triggers.TryPeek(out var next) && next.TimeUs <= timeUs)
                due.Add(triggers.Dequeue());
            foreach (var packet in due.Chunk(1 << 12))
                writer.WriteTriggers(packet);
        }
    }

    public void Dispose() => _zstd?.Dispose();

    private static IEnumerable<Aedat4Stream> Streams(RecordingInfo info, Frame? frame, bool hasTriggers, Aedat4Compression compression)
    {
        Dictionary<string, string> Attributes(string type, string output, (int Width, int Height)? size)
        {
            Dictionary<string, string> attributes = new()
            {
                ["compression"] = compression.ToString().ToUpperInvariant(),
                ["originalModuleName"] = "evlume",
                ["originalOutputName"] = output,
                ["typeDescription"] = output,
                ["typeIdentifier"] = type,
                ["source"] = "Evlume",
            };
            if (size is var (width, height))
                (attributes["sizeX"], attributes["sizeY"]) = ($"{width}", $"{height}");
            if (size is not null && info.Bayer != BayerPattern.None)
                attributes["colorFilter"] = $"{info.Bayer - BayerPattern.Rggb}";
            if (type == Aedat4Stream.Frames && frame!.FullScale is not (byte.MaxValue or ushort.MaxValue))
                attributes[Aedat4Stream.FullScaleKey] = $"{frame.FullScale}";
            return attributes;
        }

        yield return new(EventsId, Attributes(Aedat4Stream.Events, "events", (info.Width, info.Height)));
        if (frame is { Width: > short.MaxValue } or { Height: > short.MaxValue }
            || frame?.Samples.Length > Detection.Limits.PacketBytes / 2 - 1024)
        {
            throw new EvlumeException(
                $"{info.Name} has frames of {frame!.Width}x{frame.Height}, too large for AEDAT 4: write HDF5 or a folder.");
        }
        if (frame is not null)
            yield return new(FramesId, Attributes(Aedat4Stream.Frames, "frames", (frame.Width, frame.Height)));
        if (hasTriggers)
            yield return new(TriggersId, Attributes(Aedat4Stream.Triggers, "triggers", null));
    }

    private static IEnumerable<Trigger> OnTwoChannels(List<Trigger> triggers, Action<string>? notify)
    {
        List<int> channels = [.. triggers.Select(trigger => trigger.Channel).Distinct().Order()];
        if (channels.All(channel => channel is 0 or 1))
            return triggers;
        if (channels.Count > 2)
        {
            throw new EvlumeException(
                $"AEDAT 4 holds two trigger channels, and the recording has {channels.Count}: write HDF5 or a folder.");
        }
        notify?.Invoke(
            $"AEDAT 4 has only trigger channels 0 and 1: the recording's ({string.Join(", ", channels)}) are numbered from 0.");
        return triggers.Select(trigger => trigger with { Channel = channels.IndexOf(trigger.Channel) });
    }

    private void WriteEvents(ReadOnlySpan<Event> events)
    {
        _builder.Begin("EVTS"u8);
        var stored = _builder.Vector(_builder.Table(FlatBuilder.Root, 0), events.Length, Aedat4Content.EventBytes);
        Aedat4Content.CopyEvents(MemoryMarshal.AsBytes(events), stored);
        WritePacket(EventsId, events.Length, events[0].TimeUs, events[^1].TimeUs);
    }

    // Both ways to give an exposure are filled in, so that the readers of either find it.
    private void WriteFrame(Frame frame)
    {
        const int PixelsSlot = 10, FromSensor = 1;
        long exposure = frame.ExposureUs ?? 0, start = frame.TimeUs - exposure / 2, end = start + exposure;
        int size = frame.FullScale == byte.MaxValue ? 1 : 2, type = (size == 1 ? 0 : 2) + 8 * (frame.Channels - 1);
        _builder.Begin("FRME"u8);
        int cells = _builder.Table(
            FlatBuilder.Root, start, start, end, start, end, type, frame.Width, frame.Height, 0, 0, 0, exposure, FromSensor);
        var pixels = _builder.Vector(cells + PixelsSlot * FlatBuilder.Cell, frame.Samples.Length * size);
        var blueFirst = frame.Channels == 1 ? frame.Samples.Span : Interleaved.ToRgb(frame.Samples.ToArray(), 3, isBgr: true).Span;
        if (size == 1)
            TensorPrimitives.ConvertSaturating(blueFirst, pixels);
        else
            MemoryMarshal.AsBytes(blueFirst).CopyTo(pixels);
        WritePacket(FramesId, 1, start, start);
    }

    private void WriteTriggers(Trigger[] triggers)
    {
        _builder.Begin("TRIG"u8);
        _builder.Tables(_builder.Table(FlatBuilder.Root, 0), triggers, trigger =>
            [trigger.TimeUs,
                (trigger.Channel == 0 ? Aedat4Content.InputRising : Aedat4Content.GeneratorRising) + (trigger.IsRising ? 0 : 1)]);
        WritePacket(TriggersId, triggers.Length, triggers[0].TimeUs, triggers[^1].TimeUs);
    }

    private void WriteTable()
    {
        _builder.Begin("FTAB"u8);
        _builder.Tables(_builder.Table(FlatBuilder.Root, 0), _entries, entry => entry.ToFields());
        Put(Compress(_builder.Finish()));
    }

    private void WritePacket(int streamId, int items, long firstUs, long lastUs)
    {
        var body = Compress(_builder.Finish());
        Put(MemoryMarshal.AsBytes([streamId, body.Length]));
        if (_output.CanSeek)
            _entries.Add(new(_position, streamId, body.Length, items, firstUs, lastUs));
        Put(body);
    }

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> plain)
    {
        _packed.ResetWrittenCount();
        if (_compression == Aedat4Compression.Lz4)
            LZ4Frame.Encode(plain, _packed);
        else if (_compression == Aedat4Compression.Zstd)
            _packed.Advance((_zstd ??= new()).Wrap(plain, _packed.GetSpan(ZstdSharp.Compressor.GetCompressBound(plain.Length))));
        return _compression == Aedat4Compression.None ? plain : _packed.WrittenSpan;
    }

    private void Put(ReadOnlySpan<byte> bytes)
    {
        _output.Write(bytes);
        _position += bytes.Length;
    }
}
