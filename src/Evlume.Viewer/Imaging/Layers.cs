using Evlume.Colour;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;
using Evlume.ToneMapping;

namespace Evlume.Viewer.Imaging;

/// <summary>What the page shows beside the reconstruction: the input frame, the events and the uncertainty.</summary>
internal static class Layers
{
    /// <summary>A frame in the reconstruction's unit of intensity, and in its colours.</summary>
    public static Raster Frame(Footage footage, Camera camera, Frame frame)
    {
        var (sensor, scale) = (new FrameSensor(camera, frame.FullScale), frame.ScaleTo(footage.Opening.FirstFrame));
        var light = new Raster(frame.Width, frame.Height, frame.Channels);
        var samples = frame.Samples.Span;
        for (int i = 0; i < samples.Length; i++)
            light.Values[i] = scale * sensor.Irradiance(samples[i]);
        if (footage.Mosaic != BayerPattern.None)
            return Demosaic(light, footage, camera);
        return footage.Options.Mono ? PerPixel(light, pixel => light.LuminanceAt(pixel)) : light;
    }

    /// <summary>Each pixel's latest event: 1 for ON or -1 for OFF at the instant, fading to 0 at the end of the trail.</summary>
    public static Raster Events(IRecording recording, Camera camera, long timeUs, long trailUs)
    {
        var picture = new Raster(recording.Info.Width, recording.Info.Height);
        long fromUs = timeUs + camera.LagUs - trailUs;
        foreach (var events in EventsIn(recording, fromUs + 1, fromUs + trailUs))
        {
            foreach (ref readonly var e in events.Span)
            {
                float sign = e.IsOn != camera.InvertedPolarity ? 1 : -1;
                picture.Values[e.Y * picture.Width + e.X] = sign * (e.TimeUs - fromUs) / trailUs;
            }
        }
        return picture;
    }

    /// <summary>The standard deviation of log intensity, which for small values is the relative error.</summary>
    public static Raster Uncertainty(Raster intensity, Raster deviation, Camera camera) =>
        PerPixel(intensity, pixel => deviation.LuminanceAt(pixel) / (Math.Max(0, intensity.LuminanceAt(pixel)) + camera.DarkLevel));

    /// <summary>The events in [from, to], in batches.</summary>
    public static IEnumerable<ReadOnlyMemory<Event>> EventsIn(IRecording recording, long fromUs, long toUs)
    {
        foreach (var batch in recording.ReadBatches(fromUs))
        {
            int count = batch.Span.CountBefore(toUs + 1);
            yield return batch[..count];
            if (count < batch.Length)
                yield break;
        }
    }

    private static Raster PerPixel(Raster like, Func<int, float> valueAt)
    {
        var result = new Raster(like.Width, like.Height);
        for (int pixel = 0; pixel < result.Values.Length; pixel++)
            result.Values[pixel] = valueAt(pixel);
        return result;
    }

    private static Raster Demosaic(Raster light, Footage footage, Camera camera)
    {
        var layout = new SensorLayout(light.Width, light.Height, IsMosaic: true);
        Plane[] sites = [.. Enumerable.Range(0, layout.Layers).Select(_ => layout.NewPlane())];
        for (int y = 0; y < light.Height; y++)
        {
            for (int x = 0; x < light.Width; x++)
                sites[layout.LayerOf(x, y)][y >> 1].At(x >> 1) = light.Values[y * light.Width + x];
        }
        using var workers = new Workers(1);
        var developed = new Raster(light.Width, light.Height, footage.ChannelsFor(Method.Smoother));
        new Mosaic(light.Width, light.Height, footage.Mosaic, camera.DarkLevel, workers).Develop(sites, developed);
        return developed;
    }
}
