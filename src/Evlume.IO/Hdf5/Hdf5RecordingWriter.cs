using System.Numerics;
using System.Numerics.Tensors;
using Evlume.IO.Hdf5.Writing;

namespace Evlume.IO.Hdf5;

/// <summary>Writes a recording to HDF5 in one pass, with the filters that every HDF5 library has built in.</summary>
internal static class Hdf5RecordingWriter
{
    /// <summary>What <c>frames/exposures_us</c> holds for a frame that records none.</summary>
    public const long UnknownExposure = -1;

    private const int EventsPerChunk = 1 << 16;
    private const int ListChunk = 1 << 10;

    /// <summary>Four steps between 8-bit levels, so that a table of 256 comes back exactly.</summary>
    private const int ResponseSteps = 4 * 255;

    public static void Write(IRecording recording, string path, bool replace, CancellationToken cancellation = default)
    {
        using var output = new Hdf5Output(path, replace);
        var info = recording.Info;
        output.Complete(
            Hdf5Kind.Recording,
            [
                Hdf5Messages.Attribute("width", info.Width),
                Hdf5Messages.Attribute("height", info.Height),
                output.AddText("bayer", info.Bayer.ToString().ToLowerInvariant()),
                output.AddGroup("events", WriteEvents(output, recording, cancellation)),
                output.AddGroup("frames", WriteFrames(output, recording.ReadFrames(), cancellation)),
                output.AddGroup("triggers", WriteTriggers(output, recording.ReadTriggers(), cancellation)),
                output.AddGroup("camera", WriteCamera(output, info)),
            ]);
    }

    private static Hdf5Message[] WriteEvents(Hdf5Output output, IRecording recording, CancellationToken cancellation)
    {
        GrowingDataset<long> times = new(output, compress: true, EventsPerChunk);
        GrowingDataset<ushort> xs = new(output, compress: true, EventsPerChunk), ys = new(output, compress: true, EventsPerChunk);
        GrowingDataset<byte> polarities = new(output, compress: true, EventsPerChunk);
        foreach (var batch in recording.ReadBatches())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (ref readonly var e in batch.Span)
            {
                times.Append(e.TimeUs);
                xs.Append(e.X);
                ys.Append(e.Y);
                polarities.Append(e.IsOn ? (byte)1 : (byte)0);
            }
        }
        return [times.Finish("t"), xs.Finish("x"), ys.Finish("y"), polarities.Finish("p")];
    }

    private static Hdf5Message[] WriteFrames(Hdf5Output output, IEnumerable<Frame> frames, CancellationToken cancellation)
    {
        using var cursor = frames.GetEnumerator();
        return !cursor.MoveNext() ? []
            : cursor.Current.FullScale <= byte.MaxValue ? WriteFrames<byte>(output, cursor, cancellation)
            : WriteFrames<ushort>(output, cursor, cancellation);
    }

    private static Hdf5Message[] WriteFrames<T>(Hdf5Output output, IEnumerator<Frame> cursor, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        var first = cursor.Current;
        GrowingDataset<T> images = new(output, compress: true, Hdf5Kind.ImageChunk(first.Width, first.Height, first.Channels));
        GrowingDataset<long> times = new(output, compress: true, ListChunk), exposures = new(output, compress: true, ListChunk);
        var samples = new T[first.Samples.Length];
        do
        {
            cancellation.ThrowIfCancellationRequested();
            TensorPrimitives.ConvertSaturating<ushort, T>(cursor.Current.Samples.Span, samples);
            images.AppendChunk(samples);
            times.Append(cursor.Current.TimeUs);
            exposures.Append(cursor.Current.ExposureUs ?? UnknownExposure);
        }
        while (cursor.MoveNext());
        var fullScale = Hdf5Messages.Attribute("full_scale", first.FullScale);
        return [images.Finish("images", fullScale), times.Finish("times_us"), exposures.Finish("exposures_us")];
    }

    private static Hdf5Message[] WriteTriggers(Hdf5Output output, IEnumerable<Trigger> triggers, CancellationToken cancellation)
    {
        GrowingDataset<long> times = new(output, compress: true, ListChunk);
        GrowingDataset<int> channels = new(output, compress: true, ListChunk);
        GrowingDataset<byte> edges = new(output, compress: true, ListChunk);
        foreach (var trigger in triggers)
        {
            cancellation.ThrowIfCancellationRequested();
            times.Append(trigger.TimeUs);
            channels.Append(trigger.Channel);
            edges.Append(trigger.IsRising ? (byte)1 : (byte)0);
        }
        return [times.Finish("t"), channels.Finish("channel"), edges.Finish("rising")];
    }

    private static Hdf5Message[] WriteCamera(Hdf5Output output, RecordingInfo info)
    {
        (string Name, double? Value)[] stated =
        [
            ("on_threshold", info.Stated.OnThreshold), ("off_threshold", info.Stated.OffThreshold),
            ("dark_level", info.Stated.DarkLevel), ("frame_noise", info.Stated.FrameNoise),
        ];
        Hdf5Message[] response = info.Response is { } curve
            ? [Table("irradiance", curve.Irradiance), Table("weight", curve.Weight)]
            : [];
        var known = stated.Where(item => item.Value.HasValue);
        return [.. known.Select(item => Hdf5Messages.Attribute(item.Name, item.Value!.Value)), .. response];

        Hdf5Message Table(string name, Func<double, double> atLevel)
        {
            var table = new GrowingDataset<double>(output, compress: true, ResponseSteps + 1);
            for (int step = 0; step <= ResponseSteps; step++)
                table.Append(atLevel((double)step / ResponseSteps));
            return table.Finish(name);
        }
    }
}
