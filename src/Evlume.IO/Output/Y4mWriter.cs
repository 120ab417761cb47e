using System.Text;
using Evlume.IO.Images;

namespace Evlume.IO.Output;

/// <summary>The reader of a pipe has closed it, as a player does when its window is closed.</summary>
internal sealed class ReaderGoneException(Exception cause) : IOException("The reader of the output has closed it", cause);

/// <summary>Writes display values as YUV4MPEG2, each image at once: grey at full range, colour as BT.601 4:4:4.</summary>
/// <param name="output">Taken over.</param>
/// <param name="playbackFps">The images a second at which it plays.</param>
internal sealed class Y4mWriter(Stream output, double playbackFps) : IImageWriter
{
    private byte[] _frame = [];

    private static ReadOnlySpan<byte> Marker => "FRAME\n"u8;

    public void Write(long timeUs, Raster image)
    {
        if (_frame.Length == 0)
        {
            _frame = [.. Marker, .. new byte[image.Values.Length]];
            string rate = double.IsInteger(playbackFps) ? $"{(long)playbackFps}:1" : $"{(long)Math.Round(playbackFps * 1000)}:1000";
            string colour = image.Channels == 1 ? "Cmono XCOLORRANGE=FULL" : "C444 XCOLORRANGE=LIMITED";
            Send(Encoding.ASCII.GetBytes($"YUV4MPEG2 W{image.Width} H{image.Height} F{rate} Ip A1:1 {colour}\n"));
        }
        if (image.Channels == 1)
            Quantiser.ToBytes(image.Values, _frame.AsSpan(Marker.Length));
        else
            ToYCbCr(image.Values, _frame.AsSpan(Marker.Length));
        Send(_frame);
    }

    public void Complete() => output.Flush();

    public void Dispose() => output.Dispose();

    private static void ToYCbCr(ReadOnlySpan<float> rgb, Span<byte> planes)
    {
        const float PerBlue = 112 / (1 - Luminance.Blue), PerRed = 112 / (1 - Luminance.Red);
        for (int i = 0, pixels = rgb.Length / 3; i < pixels; i++)
        {
            float red = Math.Clamp(rgb[3 * i], 0, 1), blue = Math.Clamp(rgb[3 * i + 2], 0, 1);
            float luma = Luminance.Of(red, Math.Clamp(rgb[3 * i + 1], 0, 1), blue);
            planes[i] = (byte)(16.5f + 219 * luma);
            planes[pixels + i] = (byte)(128.5f + PerBlue * (blue - luma));
            planes[2 * pixels + i] = (byte)(128.5f + PerRed * (red - luma));
        }
    }

    private void Send(byte[] bytes)
    {
        try
        {
            output.Write(bytes);
        }
        catch (IOException failure) when (IsBrokenPipe(failure))
        {
            throw new ReaderGoneException(failure);
        }
    }

    // EPIPE on Unix; ERROR_BROKEN_PIPE or ERROR_NO_DATA on Windows.
    private static bool IsBrokenPipe(IOException failure) =>
        failure.HResult is 32 or unchecked((int)0x8007006D) or unchecked((int)0x800700E8);
}
