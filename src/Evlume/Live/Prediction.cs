using System.Runtime.CompilerServices;
using Evlume.Filtering;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>The Kalman filter's prediction for one layer: an anchor, carried forward by the events that can be believed.</summary>
internal sealed class Prediction(SensorLayout layout, int layer)
{
    /// <summary>Without frames, the image is brought up to date this often.</summary>
    public const long FadeStepUs = 25_000;

    // Variances, in units of the events' own: for each event, and for a silent pixel among busy ones. Then for each second.
    private const float PerEvent = 0.06f, PerActivity = 0.05f, PerSecond = 0.002f;

    // Where belief in a neighbourhood's events begins and how far on it is whole, in standard deviations of the background.
    private const float GateSigma = 1, GateWidth = 1.5f;

    // A 5x5 sum repeats the edges, so it counts a pixel there this many times each way. It must not vouch for itself.
    private const float EdgeWeight = 3;

    private readonly Plane _change = layout.NewPlane();
    private readonly Plane _ownWeights = OwnWeights(layout.Width);
    private Outlook? _outlook;
    private float _seconds;

    /// <summary>Each pixel's events since the anchor.</summary>
    public Plane Count { get; } = layout.NewPlane();

    /// <summary>The variance that the noise terms are multiples of, from what calibration measured.</summary>
    public static float Unit(Camera camera) =>
        MathF.Pow(0.5f * (camera.OnThreshold + camera.OffThreshold) * camera.EventNoise / 0.3f, 2);

    /// <summary>Copies what is needed of a tally, which may then move on.</summary>
    /// <param name="outlook">The camera.</param>
    /// <param name="tally">The events since the anchor.</param>
    /// <param name="anchor">The anchor.</param>
    /// <param name="timeUs">The time to predict.</param>
    /// <param name="leadThen">Receives the tally's lead, for an anchor at that time.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(Outlook outlook, EventTally tally, Anchor anchor, long timeUs, Plane? leadThen = null)
    {
        (_outlook, _seconds) = (outlook, Clock.Seconds(Math.Max(0, timeUs - tally.OriginUs)));
        Row scratch = new(stackalloc float[_change.Stride]);
        for (int y = 0; y < _change.Height; y++)
        {
            Row change = _change[y], lead = leadThen is null ? scratch : leadThen[y], leadBefore = anchor.Lead[y];
            tally.Read(outlook.Camera, layer, y, timeUs, change, lead, Count[y]);
            for (int x = 0, width = _change.Width; x < width; x += Wide.Count)
                change[x] += lead[x] - leadBefore[x];
        }
        PatchHotPixels(_change);
        PatchHotPixels(Count);
    }

    /// <summary>Gives each hot pixel the mean of its neighbours' values.</summary>
    public void PatchHotPixels(Plane plane)
    {
        var hot = _outlook!.Camera.HotPixels;
        for (int i = 0; i < hot.Count; i++)
        {
            if (layout.LayerOf(hot[i].X, hot[i].Y) != layer)
                continue;
            int x = hot[i].X >> layout.Shift, y = hot[i].Y >> layout.Shift;
            // The middle two of the four, as hot pixels can come in pairs.
            float a = plane[y].At(Math.Abs(x - 1)), b = plane[y].At(x + 1 < plane.Width ? x + 1 : Math.Max(0, x - 1));
            float c = plane[Math.Abs(y - 1)].At(x), d = plane[y + 1 < plane.Height ? y + 1 : y - 1].At(x);
            plane[y].At(x) = 0.5f * (Math.Max(Math.Min(a, b), Math.Min(c, d)) + Math.Min(Math.Max(a, b), Math.Max(c, d)));
        }
    }

    /// <summary>Row y of the prediction.</summary>
    /// <param name="y">The row.</param>
    /// <param name="before">The anchor's level.</param>
    /// <param name="level">Receives the predicted level.</param>
    /// <param name="growth">Receives the variance that has been added since the anchor.</param>
    /// <param name="support">Receives the share of each pixel's events that is believed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void Read(int y, Row before, Row level, Row growth, Row support)
    {
        var camera = _outlook!.Camera;
        Row activity = new(stackalloc float[_change.Stride]), change = _change[y], count = Count[y];
        Row ownWeights = _ownWeights[0];
        Wide rowWeight = y == 0 || y == _change.Height - 1 ? EdgeWeight : 1;
        Stencils.Box5(Count, y, activity);

        // Leak and noise would brighten a still, clipped region without end, so a pixel's events count only as far as its
        // 24 neighbours fired more than the background explains. One that outdoes them all is hot, though not yet known to be.
        float background = 24 * camera.BackgroundRateHz * _seconds, spread = MathF.Sqrt(background) + 0.2f;
        Wide least = background + GateSigma * spread, perSpread = 1 / (GateWidth * spread);

        // The events of a step came, on average, in its middle.
        float fade = _outlook.FadeRate;
        Wide kept = MathF.Exp(-fade * _seconds), changeKept = MathF.Exp(-0.5f * fade * Math.Min(_seconds, Clock.Seconds(FadeStepUs)));
        Wide grey = camera.LogGrey, darkest = camera.LogBlack - 0.1f, brightest = Camera.LogBrightest;
        Wide perEvent = PerEvent * Unit(camera), perActivity = PerActivity * Unit(camera), drift = PerSecond * _seconds;
        for (int x = 0, width = _change.Width; x < width; x += Wide.Count)
        {
            Wide neighbours = 25 * activity[x] - ownWeights[x] * rowWeight * count[x];
            Wide share = Wide.Saturate((neighbours - least) * perSpread) * Wide.Saturate((neighbours + 2) / (count[x] + 1e-3f));
            level[x] = Wide.Clamp(Wide.Lerp(grey, before[x], kept) + change[x] * share * changeKept, darkest, brightest);
            growth[x] = drift + perEvent * count[x] * Wide.Max(share, 0.2f) + perActivity * share * Wide.Min(activity[x], 1);
            support[x] = share;
        }
    }

    private static Plane OwnWeights(int width)
    {
        var weights = new Plane(width, 1, 1);
        weights[0].At(0) = weights[0].At(width - 1) = EdgeWeight;
        return weights;
    }
}
