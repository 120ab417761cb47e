using System.Text.Json.Serialization;
using Evlume.Filtering.Smoothing;

namespace Evlume.Viewer.Tuning;

/// <summary>A number that the page can change. It has the name and the unit of its option in <c>evlume reconstruct</c>.</summary>
/// <param name="Name">The option, without its dashes.</param>
/// <param name="Label">What the page calls it.</param>
/// <param name="Unit">For the page's hint.</param>
/// <param name="Least">The slider's left end. Any valid number can be typed.</param>
/// <param name="Greatest">Its right end.</param>
/// <param name="Methods">Those on which it has an effect.</param>
/// <param name="Get">Its value; null while it is automatic.</param>
/// <param name="Set">The options with another value.</param>
internal sealed record Parameter(
    string Name, string Label, string Unit, double Least, double Greatest, Method[] Methods,
    [property: JsonIgnore] Func<ReconstructionOptions, double?> Get,
    [property: JsonIgnore] Func<ReconstructionOptions, double, ReconstructionOptions> Set)
{
    private static readonly Method[] Any = Enum.GetValues<Method>(), WithFrames = [.. Any.Except([Method.Events])];
    private static readonly Method[] Smoothing = [Method.Smoother], Akf = [Method.Akf], Kalman = [Method.Smoother, Method.Akf];

    public static IReadOnlyList<Parameter> All { get; } =
    [
        OfCamera("on-threshold", "ON threshold", "log intensity", 0.02, 1.5, Any,
            p => p.OnThreshold, (p, v) => p with { OnThreshold = v, MeanLoss = 0 }),
        OfCamera("off-threshold", "OFF threshold", "log intensity", 0.02, 1.5, Any,
            p => p.OffThreshold, (p, v) => p with { OffThreshold = v, MeanLoss = 0 }),
        OfCamera("lag", "Event lag", "s", -0.02, 0.02, WithFrames,
            p => p.LagUs / 1e6, (p, v) => p with { LagUs = Microseconds(v) }),
        OfCamera("dark-level", "Dark level", "of full scale", 1e-3, 1, Any, p => p.DarkLevel, (p, v) => p with { DarkLevel = v }),
        OfCamera("clip-low", "Clips below", "of full scale", 0, 0.5, Kalman, p => p.ClipLow, (p, v) => p with { ClipLow = v }),
        OfCamera("clip-high", "Clips above", "of full scale", 0.5, 1, Kalman, p => p.ClipHigh, (p, v) => p with { ClipHigh = v }),
        OfCamera("event-noise", "Event noise", "thresholds", 0.05, 20, Smoothing,
            p => p.EventNoise, (p, v) => p with { EventNoise = v }),
        OfCamera("frame-noise", "Frame noise", "of full scale", 1e-4, 0.2, Kalman,
            p => p.FrameNoise, (p, v) => p with { FrameNoise = v }),
        OfCamera("shot-noise", "Shot noise", "of full scale", 0, 0.1, Smoothing,
            p => p.ShotNoise, (p, v) => p with { ShotNoise = v }),
        OfCamera("background-rate", "Background", "events a second", 0, 20, Smoothing,
            p => p.BackgroundRateHz, (p, v) => p with { BackgroundRateHz = v }),
        OfCamera("exposure", "Frame exposure", "s, for frames that record none", 0, 0.1, WithFrames,
            p => p.ExposureUs / 1e6, (p, v) => p with { ExposureUs = Microseconds(v) }),
        new("lookahead", "Lookahead", "s", 0, 4, Smoothing,
            o => (o.LookaheadUs ?? Smoother.DefaultLookaheadUs) / 1e6, (o, v) => o with { LookaheadUs = (long)(v * 1e6) }),
        new("cutoff", "Cutoff", "Hz", 0.02, 50, [Method.Cf, Method.Events], o => o.CutoffHz, (o, v) => o with { CutoffHz = v }),
        OfAkf("process-noise", "Process noise", "log intensity² a second", 1e-4, 10, Akf,
            a => a.ProcessNoise, (a, v) => a with { ProcessNoise = v }),
        OfAkf("isolated-noise", "Isolated noise", "log intensity² a second", 1e-4, 10, Akf,
            a => a.IsolatedNoise, (a, v) => a with { IsolatedNoise = v }),
        OfAkf("refractory-noise", "Refractory noise", "log intensity² an event", 1e-4, 10, Akf,
            a => a.RefractoryNoise, (a, v) => a with { RefractoryNoise = v }),
        OfAkf("refractory-bound", "Refractory bound", "s", 0, 0.05, Akf,
            a => a.RefractoryBoundUs / 1e6, (a, v) => a with { RefractoryBoundUs = Microseconds(v) }),
        OfAkf("image-variance", "Image variance", "full scale² x seconds", 1e-9, 1e-2, Akf,
            a => a.ImageVariance, (a, v) => a with { ImageVariance = v }),
        OfAkf("weight-floor", "Weight floor", "1 is well exposed", 1e-8, 1, Akf,
            a => a.WeightFloor, (a, v) => a with { WeightFloor = v }),
        OfAkf("initial-variance", "Initial variance", "log intensity²", 1e-3, 10, Akf,
            a => a.InitialVariance, (a, v) => a with { InitialVariance = v }),
        OfAkf("scale-limit", "Scale limit", "factor", 1, 20, [Method.Akf, Method.Edi],
            a => a.ScaleLimit, (a, v) => a with { ScaleLimit = v }),
    ];

    /// <summary>Whether it is part of the camera's profile, which calibration estimates.</summary>
    public bool IsCamera { get; private init; }

    private static long Microseconds(double seconds) => (long)Math.Round(seconds * 1e6);

    private static Parameter OfCamera(
        string name, string label, string unit, double least, double greatest, Method[] methods,
        Func<CameraProfile, double?> get, Func<CameraProfile, double, CameraProfile> set) =>
        new(name, label, unit, least, greatest, methods, o => get(o.Profile), (o, v) => o with { Profile = set(o.Profile, v) })
        {
            IsCamera = true,
        };

    private static Parameter OfAkf(
        string name, string label, string unit, double least, double greatest, Method[] methods,
        Func<AkfOptions, double?> get, Func<AkfOptions, double, AkfOptions> set) =>
        new(name, label, unit, least, greatest, methods, o => get(o.Akf), (o, v) => o with { Akf = set(o.Akf, v) });
}
