using OpenCvSharp;

namespace Evlume.Rig;

/// <summary>The way in to OpenCV.</summary>
internal static class OpenCv
{
    /// <summary>Loads the native library, so that its absence is reported before any work is done.</summary>
    public static void Require()
    {
        try
        {
            Cv2.GetVersionString();
        }
        catch (Exception failure) when (failure is TypeInitializationException or DllNotFoundException or BadImageFormatException)
        {
            throw new EvlumeException(
                "OpenCV's native library (OpenCvSharpExtern) cannot be loaded: evlume-rig needs Linux on x64 with GTK 3 " +
                "(apt install libgtk-3-0); evlume itself needs neither.", failure);
        }
    }

    /// <summary>An 8-bit picture of grey values, in which two given values become black and white.</summary>
    public static Mat Picture(float[] values, int width, float black, float white)
    {
        float scale = byte.MaxValue / Math.Max(white - black, 1e-6f);
        var picture = new Mat(values.Length / width, width, MatType.CV_8UC1);
        picture.SetArray(Array.ConvertAll(values, value => (byte)Math.Clamp((value - black) * scale + 0.5f, 0, byte.MaxValue)));
        return picture;
    }

    /// <summary>The value below which a share of an image lies, judged from a sample of it.</summary>
    public static float Quantile(float[] values, double share)
    {
        int step = values.Length / 20_000 | 1;
        float[] sample = [.. Enumerable.Range(0, values.Length / step).Select(i => values[i * step]).Order()];
        return sample[(int)(share * (sample.Length - 1))];
    }
}
