using Evlume.ToneMapping;

namespace Evlume.Viewer.Imaging;

/// <summary>One pixel over a stretch of time. Times are microseconds from the origin; colours are given as luminance.</summary>
/// <param name="On">When it fired to say brighter.</param>
/// <param name="Off">When it fired to say darker.</param>
/// <param name="Frames">What the frames saw.</param>
/// <param name="Estimate">What a method makes of them.</param>
/// <param name="IsHot">Whether the methods ignore its events.</param>
internal sealed record PixelHistory(
    List<long> On, List<long> Off, List<PixelHistory.Measurement> Frames, List<PixelHistory.Sample> Estimate, bool IsHot)
{
    private const int Samples = 240;

    /// <summary>Gathers [from, to] on the frames' clock.</summary>
    public static PixelHistory Of(
        Footage footage, ReconstructionOptions options, Pixel at, long fromUs, long toUs, CancellationToken cancellation)
    {
        var camera = footage.CameraFor(options);
        var history = new PixelHistory([], [], [], [], camera.HotPixels.Contains(at));
        history.AddEvents(footage, camera, at, fromUs, toUs);
        history.AddFrames(footage, camera, at, fromUs, toUs);

        using var cursor = new Cursor(footage, options, fromUs, isDraft: false);
        int pixel = at.Y * footage.Info.Width + at.X;
        foreach (long timeUs in Enumerable.Range(0, Samples + 1).Select(i => fromUs + (toUs - fromUs) * i / Samples).Distinct())
        {
            var image = cursor.Render(timeUs, cancellation);
            history.Estimate.Add(
                new(timeUs - footage.OriginUs, image.Raster.LuminanceAt(pixel), image.DeviationRaster?.LuminanceAt(pixel)));
        }
        return history;
    }

    private void AddEvents(Footage footage, Camera camera, Pixel at, long fromUs, long toUs)
    {
        foreach (var events in Layers.EventsIn(footage.Recording, fromUs + camera.LagUs, toUs + camera.LagUs))
        {
            foreach (ref readonly var e in events.Span)
            {
                if (e.X == at.X && e.Y == at.Y)
                    (e.IsOn != camera.InvertedPolarity ? On : Off).Add(e.TimeUs - camera.LagUs - footage.OriginUs);
            }
        }
    }

    private void AddFrames(Footage footage, Camera camera, Pixel at, long fromUs, long toUs)
    {
        if (footage.Opening.FirstFrame is not { } first)
            return;
        var sensor = new FrameSensor(camera, first.FullScale);
        foreach (var frame in footage.Recording.ReadFrames(fromUs).TakeWhile(frame => frame.TimeUs <= toUs))
        {
            var (irradiance, reading) = sensor.Read(frame, at.X, at.Y);
            // A site of a mosaic sees one colour, which cannot be set beside the estimate's luminance.
            float value = footage.Mosaic == BayerPattern.None
                ? irradiance * frame.ScaleTo(first)
                : Layers.Frame(footage, camera, frame).LuminanceAt(at.Y * frame.Width + at.X);
            if (reading != Reading.Missing)
                Frames.Add(new(frame.TimeUs - footage.OriginUs, frame.ExposureUs ?? camera.ExposureUs, value, reading));
        }
    }

    internal readonly record struct Measurement(long TimeUs, long ExposureUs, float Value, Reading Reading);

    internal readonly record struct Sample(long TimeUs, float Value, float? Deviation);
}
