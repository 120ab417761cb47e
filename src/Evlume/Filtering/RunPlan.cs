using Evlume.Filtering.Smoothing;
using Evlume.Streaming;

namespace Evlume.Filtering;

/// <summary>Everything about a run that is settled before it starts.</summary>
/// <param name="info">The recording's.</param>
/// <param name="opening">Its first frames.</param>
/// <param name="options">With the method and the complete profile.</param>
internal sealed class RunPlan(RecordingInfo info, Opening opening, ReconstructionOptions options)
{
    public Opening Opening => opening;

    public ReconstructionOptions Options => options;

    public Method Method => options.Method!.Value;

    public Camera Camera => field ??= new(options.Profile, options.ResponseFor(info));

    /// <summary>The mosaic to filter site by site. Frames that were demosaiced already are RGB frames like any others.</summary>
    public BayerPattern Mosaic => HasRgbFrames ? BayerPattern.None : options.Bayer ?? info.Bayer;

    /// <summary>Of the output.</summary>
    public int Channels => !options.Mono && (Mosaic != BayerPattern.None || (HasRgbFrames && Method != Method.Events)) ? 3 : 1;

    public bool HasDeviation => Method is Method.Smoother or Method.Akf;

    /// <summary>How long a filter that starts in the middle of a recording needs to settle.</summary>
    public long SettlingUs => Math.Max(Smoother.DefaultLookaheadUs, 8 * (opening.FramePeriodUs ?? 0));

    private bool HasRgbFrames => opening.FirstFrame is { Channels: 3 };
}
