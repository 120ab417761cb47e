namespace Evlume.IO.Binary;

internal static class RegionFrame
{
    /// <summary>Puts a region-of-interest frame in its place on the sensor, and marks the other pixels as missing.</summary>
    /// <exception cref="InvalidDataException">It does not fit.</exception>
    public static Frame PlacedAt(this Frame region, int left, int top, (int Width, int Height) sensor)
    {
        if (left < 0 || top < 0 || left > sensor.Width - region.Width || top > sensor.Height - region.Height)
            throw new InvalidDataException($"a {region.Width}x{region.Height} frame at ({left}, {top}) lies outside the sensor");
        if ((region.Width, region.Height) == sensor)
            return region;
        int channels = region.Channels, rowLength = region.Width * channels;
        var samples = new ushort[sensor.Width * sensor.Height * channels];
        var readings = new Reading[sensor.Width * sensor.Height];
        Array.Fill(readings, Reading.Missing);
        for (int y = 0; y < region.Height; y++)
        {
            int start = (top + y) * sensor.Width + left;
            region.Samples.Span.Slice(y * rowLength, rowLength).CopyTo(samples.AsSpan(start * channels));
            Array.Fill(readings, Reading.Measured, start, region.Width);
        }
        return new(sensor.Width, sensor.Height, channels, region.FullScale, samples)
        {
            TimeUs = region.TimeUs,
            ExposureUs = region.ExposureUs,
            Readings = readings,
        };
    }
}
