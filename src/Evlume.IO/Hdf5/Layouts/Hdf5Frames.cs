using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Hdf5.Layouts;

/// <summary>The frames in an HDF5 file: one stack with a list of times, or a data set for each.</summary>
internal sealed class Hdf5Frames
{
    private readonly Func<long, IEnumerable<Frame>> _read;
    private readonly (int Width, int Height, int Channels) _shape;
    private readonly WhiteLevel _white;
    private readonly bool _isBgr;

    /// <summary>A stack whose first axis counts the frames.</summary>
    public Hdf5Frames(Hdf5Input file, string images, string times, TimeUnit unit, bool isBgr, Action<string>? notify)
    {
        var stack = file.Array(images);
        (_shape, _isBgr) = (stack.ImageShape(firstAxis: 1), isBgr);
        double[] stored = file.Array(times).ReadAll<double>();
        long[] timesUs = StoredTimes.ForImages(stored, stack.CountWholeRows(), unit, $"{times} in {file.Path}", notify);
        _white = file.Number(images, "full_scale") is >= 1 and <= ushort.MaxValue and double stated ? new((int)stated, (int)stated)
            : timesUs.Length == 0 ? default
            : WhiteOf(stack.ReadRows(0, 1), file.Path, notify);
        _read = fromUs => ReadStack(file.Path, images, timesUs, fromUs);
    }

    /// <summary>A group of BGR or grey images, each with its time as an attribute.</summary>
    public Hdf5Frames(Hdf5Input file, string[] images, TimeUnit unit, Action<string>? notify)
    {
        var first = file.Array(images[0]);
        (_shape, _isBgr) = (first.ImageShape(firstAxis: 0), true);
        _white = WhiteOf(first.ReadWhole(), file.Path, notify);
        _read = fromUs => ReadEach(file.Path, images, unit, fromUs);
    }

    public (int Width, int Height) Size => (_shape.Width, _shape.Height);

    /// <summary>For a stack, each frame's exposure in microseconds; a negative one is unknown.</summary>
    public long[] ExposuresUs { get; init; } = [];

    private int SampleCount => _shape.Width * _shape.Height * _shape.Channels;

    public IEnumerable<Frame> Read(long fromUs) => _read(fromUs);

    private IEnumerable<Frame> ReadStack(string path, string images, long[] timesUs, long fromUs)
    {
        using var file = new Hdf5Input(path);
        var stack = file.Array(images);
        for (int i = 0; i < timesUs.Length; i++)
        {
            long? exposureUs = i < ExposuresUs.Length && ExposuresUs[i] >= 0 ? ExposuresUs[i] : null;
            if (timesUs[i] >= fromUs)
                yield return Convert(stack.ReadRows(i, 1), timesUs[i], exposureUs);
        }
    }

    private IEnumerable<Frame> ReadEach(string path, string[] images, TimeUnit unit, long fromUs)
    {
        using var file = new Hdf5Input(path);
        foreach (string name in images)
        {
            double time = file.Number(name, "timestamp")
                ?? throw new EvlumeException(
                    $"{name} in {path} has no timestamp attribute: add it, or pass the frames with --frames.");
            long timeUs = StoredTimes.Microseconds(time, unit, $"{name} in {path}");
            if (timeUs < fromUs)
                continue;
            var image = file.Array(name);
            yield return image.ImageShape(firstAxis: 0) == _shape ? Convert(image.ReadWhole(), timeUs, null)
                : throw image.Invalid("differs in shape from the first image: make them all alike");
        }
    }

    private WhiteLevel WhiteOf(NumberRun first, string path, Action<string>? notify) =>
        WhiteLevel.Of(first.Type) ?? WhiteLevel.Infer(Values(first), first.Type, path, notify);

    private Frame Convert(NumberRun image, long timeUs, long? exposureUs)
    {
        var samples = Interleaved.ToRgb(_white.Quantise(Values(image)), _shape.Channels, _isBgr);
        return new(_shape.Width, _shape.Height, Math.Min(_shape.Channels, 3), _white.FullScale, samples)
        {
            TimeUs = timeUs,
            ExposureUs = exposureUs,
        };
    }

    private float[] Values(NumberRun image)
    {
        var values = new float[SampleCount];
        image.CopyTo<float>(values);
        return values;
    }
}
