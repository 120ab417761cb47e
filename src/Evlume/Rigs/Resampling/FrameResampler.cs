using System.Runtime.Intrinsics;

namespace Evlume.Rigs;

/// <summary>How to read the frame camera's values.</summary>
/// <param name="Response">Its response; null for linear.</param>
/// <param name="ClipLow">Values at or below this share of full scale are clipped.</param>
/// <param name="ClipHigh">Values at or above this share of full scale are clipped.</param>
internal sealed record Photometry(ResponseCurve? Response, double ClipLow, double ClipHigh);

/// <summary>Redraws frames on another grid, averaging in linear light and keeping track of what was clipped.</summary>
internal sealed class FrameResampler
{
    // Light has no ceiling, so a small share of highlight already makes the mean a mere bound. A shadow can hide no more than
    // the light at its clip level, so it counts once that could be as large a share of the mean, or once it is most of the pixel.
    private const float ClippedShare = 0.05f, MostOfPixel = 0.5f;
    private const int LightLane = 0, HighLane = 1, LowLane = 2;

    private readonly GridSize _target;
    private readonly Footprint[] _footprints;
    private readonly ParallelOptions _parallel;
    private readonly float _shadowLight;

    // For each sample value: its light, 1 if it is clipped high, 1 if it is clipped low. One multiply-add averages all three.
    private readonly Vector128<float>[] _meanings;

    // The 16-bit value for each step of the square root of light; null when the two are proportional.
    private readonly ushort[]? _levels;

    /// <param name="like">A frame of the size and kind to come.</param>
    /// <param name="target">The grid to draw on.</param>
    /// <param name="toSource">From a position on that grid to the frame's.</param>
    /// <param name="photometry">What the frames' values mean.</param>
    /// <param name="threads">Worker threads; when null, one a core.</param>
    public FrameResampler(Frame like, GridSize target, Func<Position, Position> toSource, Photometry photometry, int? threads = null)
    {
        _target = target;
        _footprints = [.. Footprints.Of(target, GridSize.Of(like), toSource)];
        _parallel = new() { MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount };
        _meanings = new Vector128<float>[like.FullScale + 1];
        _shadowLight = (float)(photometry.Response?.Irradiance(photometry.ClipLow) ?? photometry.ClipLow);
        double halfStep = 0.5 / like.FullScale;
        for (int value = 0; value <= like.FullScale; value++)
        {
            double level = (double)value / like.FullScale;
            _meanings[value] = Vector128.Create(
                (float)(photometry.Response?.Irradiance(level) ?? level),
                level > photometry.ClipHigh - halfStep ? 1 : 0,
                level < photometry.ClipLow + halfStep ? 1 : 0,
                0);
        }
        if (photometry.Response is { } response)
        {
            _levels = [.. Enumerable.Range(0, ushort.MaxValue + 1).Select(step =>
                Quantise((float)response.Level(Math.Pow((double)step / ushort.MaxValue, 2) * response.Irradiance(1))))];
        }
    }

    /// <summary>A 16-bit frame in the source's own response, with its <see cref="Frame.Readings"/>.</summary>
    public Frame Resample(Frame frame)
    {
        var samples = new ushort[_footprints.Length * frame.Channels];
        var readings = new Reading[_footprints.Length];
        Parallel.For(0, _target.Height, _parallel, y => ResampleRow(frame, y, samples, readings));
        return new(_target.Width, _target.Height, frame.Channels, ushort.MaxValue, samples)
        {
            TimeUs = frame.TimeUs,
            ExposureUs = frame.ExposureUs,
            Readings = readings,
        };
    }

    private static ushort Quantise(float share) => (ushort)(Math.Clamp(share, 0, 1) * ushort.MaxValue + 0.5f);

    private void ResampleRow(Frame frame, int y, ushort[] samples, Reading[] readings)
    {
        var source = frame.Samples.Span;
        int channels = frame.Channels, stride = frame.Width * channels;
        float perWhite = 1 / _meanings[^1][LightLane];
        for (int pixel = y * _target.Width; pixel < (y + 1) * _target.Width; pixel++)
        {
            var (left, top, across, down) = _footprints[pixel];
            if (across is null)
            {
                readings[pixel] = Reading.Missing;
                continue;
            }
            float high = 0, low = 1, brightest = 0;
            for (int channel = 0; channel < channels; channel++)
            {
                var block = source[(top * stride + left * channels + channel)..];
                var mean = Mean(block, stride, channels, across, down);
                float light = mean[LightLane];

                // A cubic undershoots beside a highlight, and a logarithm would turn that into a black rim.
                if (across[0] < 0 || down[0] < 0)
                    light = Math.Max(light, Darkest(block, stride, channels, across.Length, down.Length));
                brightest = Math.Max(brightest, light);
                light *= perWhite;
                samples[pixel * channels + channel] = _levels is null ? Quantise(light)
                    : _levels[Quantise(MathF.Sqrt(Math.Max(light, 0)))];
                (high, low) = (Math.Max(high, mean[HighLane]), Math.Min(low, mean[LowLane]));
            }
            bool hidesShadow = low > MostOfPixel || low * _shadowLight > ClippedShare * brightest;
            readings[pixel] = hidesShadow && high < low ? Reading.AtMost : high > ClippedShare ? Reading.AtLeast : Reading.Measured;
        }
    }

    private Vector128<float> Mean(ReadOnlySpan<ushort> block, int stride, int step, float[] across, float[] down)
    {
        var meanings = _meanings;
        var mean = Vector128<float>.Zero;
        for (int row = 0; row < down.Length; row++)
        {
            var sum = Vector128<float>.Zero;
            for (int column = 0, at = row * stride; column < across.Length; column++, at += step)
                sum += meanings[Math.Min(block[at], meanings.Length - 1)] * across[column];
            mean += sum * down[row];
        }
        return mean;
    }

    private float Darkest(ReadOnlySpan<ushort> block, int stride, int step, int columns, int rows)
    {
        int least = _meanings.Length - 1;
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
                least = Math.Min(least, block[row * stride + column * step]);
        }
        return _meanings[least][LightLane];
    }
}
