using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Evlume.IO.Aedat4;
using Evlume.Lab.Simulation;

namespace Evlume.Benchmarks;

/// <summary>
/// A simulated DAVIS346 that sends 5 million events a second as DV's server does, for as long as asked. It plays a short
/// clip forwards and backwards, so that events and frames agree across the turns. Each frame follows its exposure's events.
/// </summary>
internal sealed class LoopingCamera
{
    public const int Width = 346, Height = 260, PacketUs = 1000;

    private const double EventsPerUs = 5;
    private const long ClipUs = 400_000, ReadoutUs = 10_000;
    private const int EventsId = 0, FramesId = 1;

    private readonly Event[] _events;
    private readonly Frame[] _frames;
    private readonly long _loopUs;

    public LoopingCamera()
    {
        static MemoryRecording Film(long lengthUs, double speed) =>
            new SimulatedRecording(new TextureScene(Width, Height, lengthUs, speed), SimulationOptions.Davis346).ToMemory();
        static Event[] EventsOf(IRecording recording) => [.. recording.ReadBatches().SelectMany(batch => batch.ToArray())];

        // A trial finds about the right speed, and a slight stretch of time then makes the rate exact.
        double trialRate = EventsOf(Film(ClipUs / 4, TextureScene.BenchmarkSpeed)).Length / (ClipUs / 4.0);
        var clip = Film(ClipUs, TextureScene.BenchmarkSpeed * EventsPerUs / trialRate);
        var events = EventsOf(clip);
        double stretch = events.Length / EventsPerUs / ClipUs;
        long Stretched(long? timeUs) => (long)(timeUs!.Value * stretch);
        Frame[] frames = [.. clip.ReadFrames()
            .Select(frame => frame with { TimeUs = Stretched(frame.TimeUs), ExposureUs = Stretched(frame.ExposureUs) })];

        _loopUs = 2 * Stretched(ClipUs) + 2;
        _events =
        [
            .. events.Select(e => e with { TimeUs = Stretched(e.TimeUs) }),
            .. Enumerable.Reverse(events).Select(e => e with { TimeUs = _loopUs - 1 - Stretched(e.TimeUs), IsOn = !e.IsOn }),
        ];
        _frames = [.. frames, .. Enumerable.Reverse(frames).Select(frame => frame with { TimeUs = _loopUs - 1 - frame.TimeUs })];
    }

    public double FrameRate => _frames.Length * 1e6 / _loopUs;

    public long EventsSent { get; private set; }

    /// <param name="output">The connection.</param>
    /// <param name="lengthUs">How much stream time to send.</param>
    /// <param name="beforePacket">Told each packet's end time, and the count of events once it has been sent.</param>
    public void Send(Stream output, long lengthUs, Action<long, long> beforePacket)
    {
        output.Write(new Aedat4Header(Aedat4Compression.None, -1,
            [Describe(EventsId, Aedat4Stream.Events), Describe(FramesId, Aedat4Stream.Frames)]).ToBytes());
        var builder = new FlatBuilder();
        var packet = new MemoryStream();
        long framesSent = 0;
        for (long endUs = PacketUs; endUs <= lengthUs; endUs += PacketUs)
        {
            packet.SetLength(0);
            for (ReadOnlySpan<Event> due; !(due = EventsBefore(endUs, out long loopStartUs)).IsEmpty; EventsSent += due.Length)
                Append(packet, EventsId, EventPacket(builder, due, loopStartUs));
            var frame = _frames[framesSent % _frames.Length];
            long startUs = framesSent / _frames.Length * _loopUs + frame.TimeUs - frame.ExposureUs!.Value / 2;
            if (startUs + frame.ExposureUs + ReadoutUs <= endUs)
            {
                Append(packet, FramesId, FramePacket(builder, frame, startUs));
                framesSent++;
            }
            beforePacket(endUs, EventsSent);
            packet.WriteTo(output);
        }
    }

    private static Aedat4Stream Describe(int id, string type) => new(id, new Dictionary<string, string>
    {
        ["typeIdentifier"] = type,
        ["source"] = "Simulated",
        ["sizeX"] = $"{Width}",
        ["sizeY"] = $"{Height}",
    });

    private static void Append(Stream packet, int streamId, ReadOnlySpan<byte> body)
    {
        packet.Write(MemoryMarshal.AsBytes([streamId, body.Length]));
        packet.Write(body);
    }

    private static ReadOnlySpan<byte> EventPacket(FlatBuilder builder, ReadOnlySpan<Event> events, long shiftUs)
    {
        builder.Begin("EVTS"u8);
        var stored = MemoryMarshal.Cast<byte,
            Event>(builder.Vector(builder.Table(FlatBuilder.Root, 0), events.Length, Aedat4Content.EventBytes));
        for (int i = 0; i < events.Length; i++)
            stored[i] = events[i] with { TimeUs = events[i].TimeUs + shiftUs };
        return builder.Finish();
    }

    private static ReadOnlySpan<byte> FramePacket(FlatBuilder builder, Frame frame, long startUs)
    {
        const int PixelsSlot = 10;
        builder.Begin("FRME"u8);
        int cells = builder.Table(FlatBuilder.Root, startUs, 0, 0, 0, 0, 0, Width, Height, 0, 0, 0, frame.ExposureUs!.Value);
        TensorPrimitives.ConvertSaturating(frame.Samples.Span,
            builder.Vector(cells + PixelsSlot * FlatBuilder.Cell, frame.Samples.Length));
        return builder.Finish();
    }

    /// <summary>The unsent events before a time, as far as the end of their loop.</summary>
    private ReadOnlySpan<Event> EventsBefore(long endUs, out long loopStartUs)
    {
        loopStartUs = EventsSent / _events.Length * _loopUs;
        ReadOnlySpan<Event> unsent = _events.AsSpan((int)(EventsSent % _events.Length));
        return unsent[..unsent.CountBefore(endUs - loopStartUs)];
    }
}
