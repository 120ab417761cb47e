namespace Evlume;

/// <summary>What a filter needs to know about a camera. Null means "not known": calibration estimates it.</summary>
public sealed record CameraProfile
{
    /// <summary>The rise in log intensity that fires an ON event.</summary>
    public double? OnThreshold { get; init; }

    /// <summary>The fall in log intensity that fires an OFF event, as a positive number.</summary>
    public double? OffThreshold { get; init; }

    /// <summary>The paper's I0, as a share of full scale: events follow log(intensity + I0).</summary>
    public double? DarkLevel { get; init; }

    /// <summary>Frame values at or below this share of full scale are clipped.</summary>
    public double? ClipLow { get; init; }

    /// <summary>Frame values at or above this share of full scale are clipped.</summary>
    public double? ClipHigh { get; init; }

    /// <summary>The standard deviation of a dark but unclipped frame value, as a share of full scale.</summary>
    public double? FrameNoise { get; init; }

    /// <summary>What light adds to that at full scale: the variance is FrameNoise² + ShotNoise² x intensity.</summary>
    public double? ShotNoise { get; init; }

    /// <summary>How far the events can be trusted: the error that each adds to their sum, in thresholds.</summary>
    public double? EventNoise { get; init; }

    /// <summary>Events a second from a pixel whose light does not change.</summary>
    public double? BackgroundRateHz { get; init; }

    /// <summary>How long a pixel is blind after an event, in microseconds.</summary>
    public long? RefractoryUs { get; init; }

    /// <summary>The share of the change during that time which no later event reports: 0 for none, 1 for all.</summary>
    public double? RefractoryLoss { get; init; }

    /// <summary>
    /// The further thresholds that this hides behind the average event. The smoother works them out event by event; the
    /// other methods enlarge the thresholds by this share.
    /// </summary>
    public double? MeanLoss { get; init; }

    /// <summary>Whether a jump in the frames' brightness that the events do not share is undone, as a change of gain.</summary>
    public bool? FollowGain { get; init; }

    /// <summary>True when the events marked ON are the darkening ones.</summary>
    public bool? InvertedPolarity { get; init; }

    /// <summary>How much later than the frames the events show the same change, in microseconds.</summary>
    public long? LagUs { get; init; }

    /// <summary>The exposure of frames that record none, in microseconds.</summary>
    public long? ExposureUs { get; init; }

    /// <summary>Pixels that fire whatever the light does. Their events are ignored.</summary>
    public IReadOnlyList<Pixel>? HotPixels { get; init; }

    /// <summary>How the frame camera of a two-camera rig lines up with the event camera.</summary>
    internal Rigs.RigAlignment? Alignment { get; init; }

    /// <summary>This profile, with its gaps filled from another.</summary>
    public CameraProfile Or(CameraProfile fallback) => new()
    {
        OnThreshold = OnThreshold ?? fallback.OnThreshold,
        OffThreshold = OffThreshold ?? fallback.OffThreshold,
        DarkLevel = DarkLevel ?? fallback.DarkLevel,
        ClipLow = ClipLow ?? fallback.ClipLow,
        ClipHigh = ClipHigh ?? fallback.ClipHigh,
        FrameNoise = FrameNoise ?? fallback.FrameNoise,
        ShotNoise = ShotNoise ?? fallback.ShotNoise,
        EventNoise = EventNoise ?? fallback.EventNoise,
        BackgroundRateHz = BackgroundRateHz ?? fallback.BackgroundRateHz,
        RefractoryUs = RefractoryUs ?? fallback.RefractoryUs,
        RefractoryLoss = RefractoryLoss ?? fallback.RefractoryLoss,
        MeanLoss = MeanLoss ?? fallback.MeanLoss,
        FollowGain = FollowGain ?? fallback.FollowGain,
        InvertedPolarity = InvertedPolarity ?? fallback.InvertedPolarity,
        LagUs = LagUs ?? fallback.LagUs,
        ExposureUs = ExposureUs ?? fallback.ExposureUs,
        HotPixels = HotPixels ?? fallback.HotPixels,
        Alignment = Alignment ?? fallback.Alignment,
    };

    internal void Validate()
    {
        Bounds.Require("The ON threshold", OnThreshold, 0.001, 5);
        Bounds.Require("The OFF threshold", OffThreshold, 0.001, 5);
        Bounds.Require("The dark level I0", DarkLevel, 1e-5, 100);
        Bounds.Require("The low clip level", ClipLow, 0, 1);
        Bounds.Require("The high clip level", ClipHigh, 0, 1);
        Bounds.Require("The frame noise", FrameNoise, 1e-6, 1);
        Bounds.Require("The shot noise", ShotNoise, 0, 1);
        Bounds.Require("The event noise", EventNoise, 0.01, 100);
        Bounds.Require("The background rate in hertz", BackgroundRateHz, 0, 1e4);
        Bounds.Require("The refractory period in seconds", RefractoryUs / 1e6, 0, 1);
        Bounds.Require("The refractory loss", RefractoryLoss, 0, 2);
        Bounds.Require("The mean loss", MeanLoss, 0, 10);
        Bounds.Require("The lag in seconds", LagUs / 1e6, -3600, 3600);
        Bounds.Require("The exposure in seconds", ExposureUs / 1e6, 0, 60);
        if (ClipLow >= ClipHigh)
            throw new EvlumeException($"The low clip level, {ClipLow}, must lie below the high one, {ClipHigh}.");
    }
}
