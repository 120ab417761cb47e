namespace Evlume.Rigs;

/// <summary>
/// A frame with the events of the same instant drawn over it. When the two line up, the events sit on moving edges.
/// </summary>
internal static class Overlay
{
    private const int FramesConsidered = 100, LeastWidth = 640;

    // Enough events to trace the edges, and few enough to leave the frame in sight.
    private const double EventsPerPixel = 0.15;
    private const long LongestUs = 100_000;

    private static readonly float[] On = [1, 0.15f, 0.1f], Off = [0.1f, 0.5f, 1];

    /// <summary>
    /// Draws the liveliest of the first frames for display: ON events red, OFF blue, and stripes where no frame reaches.
    /// </summary>
    /// <param name="recording">Events and frames on one grid.</param>
    /// <param name="profile">Gives the lag, the polarity and the hot pixels.</param>
    /// <param name="response">The frames' response; null for linear.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static (Raster Image, long TimeUs) Draw(
        IRecording recording, CameraProfile profile, ResponseCurve? response, CancellationToken cancellation)
    {
        var activity = new EventActivity(recording, cancellation);
        long lagUs = profile.LagUs ?? 0;
        var frame = recording.ReadFrames(activity.StartUs - lagUs).Take(FramesConsidered)
            .MaxBy(frame => activity.Between(frame.TimeUs + lagUs - 10_000, frame.TimeUs + lagUs + 10_000))
            ?? throw new EvlumeException($"{recording.Info.Name} has no frame to draw its events over: add frames with --frames.");
        long middleUs = frame.TimeUs + lagUs, reachUs = 100;
        while (reachUs < LongestUs / 2
            && activity.Between(middleUs - reachUs, middleUs + reachUs) < EventsPerPixel * frame.Width * frame.Height)
            reachUs += 100;

        var sums = new int[frame.Width * frame.Height];
        foreach (var batch in recording.ReadBatches(middleUs - reachUs).TakeWhile(batch => batch.Span[0].TimeUs < middleUs + reachUs))
        {
            foreach (var e in batch.Span[..batch.Span.CountBefore(middleUs + reachUs)])
                sums[e.Y * frame.Width + e.X] += e.IsOn != (profile.InvertedPolarity == true) ? 1 : -1;
        }
        foreach (var pixel in (profile.HotPixels ?? []).Where(pixel => GridSize.Of(frame).Contains(new(pixel.X, pixel.Y))))
            sums[pixel.Y * frame.Width + pixel.X] = 0;
        return (Paint(frame, response, sums), frame.TimeUs);
    }

    private static Raster Paint(Frame frame, ResponseCurve? response, int[] sums)
    {
        float[] shades = LogIntensity.Of(frame, response);
        float darkest = shades.Min(), range = Math.Max(0.1f, shades.Max() - darkest);
        int zoom = (LeastWidth + frame.Width - 1) / frame.Width;
        var image = new Raster(frame.Width * zoom, frame.Height * zoom, 3);
        for (int i = 0; i < image.Width * image.Height; i++)
        {
            int x = i % image.Width, y = i / image.Width, pixel = y / zoom * frame.Width + x / zoom;
            bool isMissing = !frame.Readings.IsEmpty && frame.Readings.Span[pixel] == Reading.Missing;
            float grey = isMissing ? ((x + y) / 6 % 2 == 0 ? 0.1f : 0.2f) : 0.9f * (shades[pixel] - darkest) / range;
            float strength = Math.Min(0.8f, 0.45f * Math.Abs(sums[pixel]));
            for (int channel = 0; channel < 3; channel++)
                image.Values[3 * i + channel] = float.Lerp(grey, (sums[pixel] > 0 ? On : Off)[channel], strength);
        }
        return image;
    }
}
