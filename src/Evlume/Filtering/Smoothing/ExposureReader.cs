using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Follows the events through an exposure, and turns its frame into a sharp measurement of the exposure's middle.
/// </summary>
internal sealed class ExposureReader(FilterContext context)
{
    private const long SampleSpacingUs = 3500;
    private const int MostSamplesEachSide = 8;

    private readonly EventTrack _track = new(context);

    /// <summary>The deblurred log intensity.</summary>
    public Plane Value { get; } = context.Layout.NewPlane();

    /// <summary>The variance that the frame's noise gives it; 0 where the frame is missing.</summary>
    public Plane Noise { get; } = context.Layout.NewPlane();

    /// <summary>1 where the value is a lower bound, -1 where an upper one, otherwise 0.</summary>
    public Plane Side { get; } = context.Layout.NewPlane();

    /// <summary>How many events the deblur rests on.</summary>
    public Plane BlurCount { get; } = context.Layout.NewPlane();

    /// <summary>Fills a band of the planes above, and of the moment's change and count.</summary>
    public void Read(int band, long previousUs, Keyframe key, Moment into)
    {
        var (first, end) = context.Layout.RowsOf(band);
        int width = Value.Width;
        long exposureUs = context.Options.Deblur ? key.EndUs - key.StartUs : 0;
        int eachSide = (int)Math.Min(MostSamplesEachSide, (exposureUs + SampleSpacingUs) / (2 * SampleSpacingUs));
        int samples = 2 * eachSide + 1;
        Row change = new(stackalloc float[Value.Stride]);
        for (int sample = -eachSide; sample <= eachSide; sample++)
        {
            long timeUs = key.TimeUs + sample * 2 * (sample < 0 ? key.TimeUs - key.StartUs : key.EndUs - key.TimeUs) / samples;
            _track.Advance(band, previousUs, timeUs);
            for (int y = first; y < end; y++)
            {
                // Until the frame is read, Value sums exp(change) and BlurCount holds the first sample's count.
                Row now = sample == 0 ? into.Change[y] : change, total = Value[y];
                _track.ReadChange(y, Clock.Seconds(timeUs - previousUs), now);
                Wide kept = sample == -eachSide ? 0 : 1;
                for (int x = 0; x < width; x += Wide.Count)
                    total[x] = Wide.MultiplyAdd(total[x], kept, Wide.Exp(now[x]));
                if (sample == -eachSide)
                    _track.Count(y).Span(width).CopyTo(BlurCount[y].Span(width));
                if (sample == 0)
                    _track.Count(y).Span(width).CopyTo(into.Count[y].Span(width));
            }
        }

        FrameRow frame = new(stackalloc float[3 * Value.Stride]);
        for (int y = first; y < end; y++)
        {
            context.ReadFrame(key, y, frame);
            Deblur(y, frame, key.Scale, samples, into.Change[y]);
            _track.Rebase(y, Clock.Seconds(key.TimeUs - previousUs), into.Change[y], into.Count[y]);
        }
    }

    private void Deblur(int y, FrameRow frame, float scale, int samples, Row change)
    {
        var camera = context.Camera;
        Row value = Value[y], noise = Noise[y], side = Side[y], blurCount = BlurCount[y], count = _track.Count(y);
        Wide dark = camera.DarkLevel, perSample = 1f / samples, black = camera.LogBlack, brightest = Camera.LogBrightest;
        Wide readVariance = (camera.FrameNoise * camera.FrameNoise + 1e-8f) * scale * scale;
        Wide shotVariance = camera.ShotNoise * camera.ShotNoise * scale;
        for (int x = 0, width = Value.Width; x < width; x += Wide.Count)
        {
            // The frame is the sharp image at the middle times the mean of exp(change since the middle).
            Wide light = frame.Intensity[x] + dark;
            value[x] = Wide.Clamp(Wide.Log(light / (value[x] * perSample)) + change[x], black - 1, brightest);

            // Where the response is nearly flat, a value says little.
            Wide steepness = Wide.Min(10 * (frame.Weight[x] + Wide.Abs(frame.Side[x])), 1);
            noise[x] = Wide.Select(frame.IsMissing(x), 0,
                Wide.MultiplyAdd(frame.Intensity[x], shotVariance, readVariance) / Wide.Square(light * steepness));
            side[x] = frame.Side[x];
            blurCount[x] = count[x] - blurCount[x];
        }
        value.ExtendEdges(Value.Width);
        side.ExtendEdges(Value.Width);
    }
}
