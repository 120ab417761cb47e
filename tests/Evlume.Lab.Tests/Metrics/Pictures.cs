using System.Runtime.InteropServices;

namespace Evlume.Lab.Tests.Metrics;

/// <summary>Seeded images with structure at several scales.</summary>
internal static class Pictures
{
    /// <summary>Waves between 0 and <paramref name="peak"/>, mostly dark, as a scene with highlights is.</summary>
    public static Raster Scene(int width, int height, int channels = 1, float peak = 1)
    {
        var image = new Raster(width, height, channels);
        for (int i = 0; i < image.Values.Length; i++)
        {
            int x = i / channels % width, y = i / channels / width;
            double wave = 0.5 + 0.3 * Math.Sin(x * 0.21 + i % channels) * Math.Cos(y * 0.13) + 0.2 * Math.Sin(x * y * 0.02);
            image.Values[i] = (float)(peak * wave * wave * wave);
        }
        return image;
    }

    public static Raster WithNoise(this Raster image, float amplitude, int seed = 1)
    {
        var random = new Random(seed);
        return image with { Values = [.. image.Values.Select(value => value + amplitude * (2 * random.NextSingle() - 1))] };
    }

    /// <summary>Writes the bare float32 values, for <c>numpy.fromfile</c>.</summary>
    public static string SaveTo(this Raster image, string path)
    {
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(image.Values.AsSpan()));
        return path;
    }
}
