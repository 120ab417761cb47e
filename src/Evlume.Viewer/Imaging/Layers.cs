using Evlume.Colour;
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
            return RawMosaic.Develop(light, footage.Mosaic, camera.DarkLevel, footage.ChannelsFor(Method.Smoother));
        return footage.Options.Mono ? light.ToGrey() : light;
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
    public static Raster Uncertainty(Raster intensity, Raster deviation, Camera camera)
    {
        var result = new Raster(intensity.Width, intensity.Height);
        for (int pixel = 0; pixel < result.Values.Length; pixel++)
            result.Values[pixel] = deviation.LuminanceAt(pixel) / (Math.Max(0, intensity.LuminanceAt(pixel)) + camera.DarkLevel);
        return result;
    }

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
}
