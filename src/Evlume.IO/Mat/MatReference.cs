using System.Numerics.Tensors;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Mat;

/// <summary>The true images that the paper's files carry for each frame, in <c>HDR_mat</c>.</summary>
internal static class MatReference
{
    private const string Variable = "HDR_mat";

    /// <summary>A mean above this is of values that run to 255, like the frames', and not of light with white at 1.</summary>
    private const float BrightestMean = 4;

    /// <summary>Whether a file is a MAT file that has them.</summary>
    public static bool IsIn(string path)
    {
        if (!File.Exists(path) || !MatFile.Recognises(Probe.Of(path)))
            return false;
        using var file = MatFile.Open(path);
        return file.Find(Variable) is not null;
    }

    /// <summary>The images' times in microseconds, without reading the images.</summary>
    public static long[] ReadTimes(string path, Action<string>? notify = null)
    {
        using var file = MatFile.Open(path);
        return List(file, notify).TimesUs;
    }

    /// <summary>Streams the images, each newly allocated and with white at 1, with their times.</summary>
    public static IEnumerable<(long TimeUs, Raster Image)> Read(string path, Action<string>? notify = null)
    {
        using var file = MatFile.Open(path);
        var (timesUs, images) = List(file, notify);
        float? white = null;
        foreach (var (timeUs, image) in timesUs.Zip(images))
        {
            float[] values = image.Read(file);
            white ??= WhiteLevel.Of(image.Array.Class)?.White ?? InferWhite(values, path, notify);
            TensorPrimitives.Divide(values, white.Value, values);
            yield return (timeUs, new(image.Width, image.Height, image.Channels, values));
        }
    }

    private static float InferWhite(float[] values, string path, Action<string>? notify)
    {
        if (!(values.Average() > BrightestMean))
            return 1;
        notify?.Invoke($"{Variable} in {path} seems to have white at 255, and is divided by that.");
        return byte.MaxValue;
    }

    private static (long[] TimesUs, IEnumerable<MatImage> Images) List(MatFile file, Action<string>? notify)
    {
        double[] times = file.Numbers(PaperLayout.FrameTimes);
        if (file.Find(Variable) is not { } stack || times.Length == 0)
            throw new EvlumeException($"{file.Path} lacks {Variable} or {PaperLayout.FrameTimes}: name a reference that has both.");
        var images = MatImage.InStack(file, stack, times.Length);
        return (StoredTimes.ForImages(times, images.Count(), TimeUnit.Microseconds, $"{Variable} in {file.Path}", notify), images);
    }
}
