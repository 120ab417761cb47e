using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>The variables in which the paper's data sets are published.</summary>
internal static class PaperLayout
{
    public const string FrameTimes = "time_image";

    private const int Levels = 256;

    public static bool Describes(MatFile file) =>
        file.Find("events")?.Shape is [_, 4] && (file.Find(FrameTimes) ?? file.Find("im_height")) is not null;

    public static ArrayRecording Open(MatFile file, ReadOptions options)
    {
        var frames = Choice.WantsNoFrames(options) ? [] : ListFrames(file, options);
        (int, int)? size = (file.Numbers("im_width"), file.Numbers("im_height")) is ([var width], [var height])
            ? ((int)width, (int)height)
            : frames is [var (image, _, _), ..] ? (image.Width, image.Height)
            : null;
        var table = file.Table(file.Find("events")!, rowAxis: 0);
        var conventions = new EventConventions
        {
            Columns = "t,x,y,p",
            Unit = TimeUnit.Microseconds,
            Origin = MatFormat.OriginOf(table, options, "(--origin overrides this)"),
            Subpixels = 1,
            Size = size,
        };
        var white = frames.Count == 0 ? default : WhiteOf(file, frames[0].Image, options.Notify);
        return new($"MAT {file.Version} (AKF)", new(table, conventions, options), size)
        {
            Frames = frames.Count == 0 ? null : fromUs => MatImage.ReadFrames(file, frames, white, fromUs),
            Camera = ReadCamera(file),
        };
    }

    private static List<(MatImage Image, long TimeUs, long? ExposureUs)> ListFrames(MatFile file, ReadOptions options)
    {
        if (file.Find("image") is not { } stack)
            return [];
        double[] times = file.Numbers(FrameTimes), exposures = file.Numbers("exposure");
        var images = MatImage.InStack(file, stack, times.Length);
        var unit = options.FrameTimeUnit ?? TimeUnit.Microseconds;
        long[] timesUs = StoredTimes.ForImages(times, images.Count(), unit, $"{FrameTimes} in {file.Path}", options.Notify);
        if (exposures.Length > 1 && exposures.Length < timesUs.Length)
            options.Notify?.Invoke(
                $"{file.Path} has {exposures.Length} exposures for {timesUs.Length} frames: the rest count as unknown.");
        return [.. images.Take(timesUs.Length)
            .Select((image, i) => (image, timesUs[i], ExposureUs(exposures.Length == 1 ? 0 : i)))];

        long? ExposureUs(int index) =>
            exposures.ElementAtOrDefault(index) is > 0 and var exposure
                ? StoredTimes.Microseconds(exposure, unit, $"exposure in {file.Path}")
                : null;
    }

    /// <summary>The layout says 0 to 255, in any type. Fractions of a level are kept.</summary>
    private static WhiteLevel WhiteOf(MatFile file, MatImage first, Action<string>? notify)
    {
        float[] values = first.Read(file);
        bool areWhole = values.All(float.IsInteger);
        return values.Max() >= Levels || (values.Max() <= 1 && !areWhole)
            ? WhiteLevel.Infer(values, first.Array.Class, file.Path, notify)
            : new(byte.MaxValue, areWhole ? byte.MaxValue : ushort.MaxValue);
    }

    /// <summary>The threshold and the confidences are both for log(I + 1), so either brings that dark level with it.</summary>
    private static (BayerPattern, CameraProfile, ResponseCurve?) ReadCamera(MatFile file)
    {
        double[] thresholds = file.Numbers("ct"), confidences = file.Numbers("f_Q");
        if (thresholds is not ([] or [> 0 and < double.PositiveInfinity]))
            throw new EvlumeException($"ct in {file.Path} is not one positive number: mend or remove it.");
        bool areSound = confidences.All(value => value is >= 0 and < double.PositiveInfinity)
            && confidences.Any(value => value > 0);
        if (confidences.Length > 0 && (confidences.Length != Levels || !areSound))
            throw new EvlumeException(
                $"f_Q in {file.Path} is not {Levels} confidences, one for each grey level: mend or remove it.");
        double? threshold = thresholds is [var only] ? only : null;
        var stated = new CameraProfile
        {
            OnThreshold = threshold,
            OffThreshold = threshold,
            DarkLevel = thresholds.Length + confidences.Length > 0 ? 1 : null,
            FrameNoise = confidences.Length > 0 ? Math.Sqrt(1 / confidences.Max() / AkfOptions.FrameNoiseSeconds) : null,
        };
        double[] linear = [.. Enumerable.Range(0, Levels).Select(level => level / (Levels - 1.0))];
        return (BayerPattern.None, stated, confidences.Length > 0 ? ResponseCurve.FromTable(linear, confidences) : null);
    }
}
