using Evlume.Brackets;
using Evlume.Lab.Simulation;

namespace Evlume.Lab.Tests.Response;

internal static class KnownCurves
{
    /// <summary>Flat at both ends and steep in the middle: the level is a logistic function of the light.</summary>
    public static ResponseCurve SShaped { get; } = ResponseCurve.FromTable([.. Enumerable.Range(0, 1001).Select(i =>
        Math.Clamp(0.5 + Math.Atanh((i / 500.0 - 1) * Math.Tanh(1.5)) / 3, 0, 1))]);

    /// <summary>A still scene of ten stops.</summary>
    public static SimulatedRecording Still(float exposure, SimulationOptions camera) =>
        new(new TextureScene(160, 120, 40_000, speed: 0, darkest: 0.004f * exposure, brightest: 4 * exposure), camera);

    /// <summary>Seven noisy 8-bit pictures a stop apart. The middle one is exposed for a second.</summary>
    public static Bracket Photograph(ResponseCurve response, double clipHigh = 1) =>
        new("test", Enumerable.Range(-3, 7).Select(stop =>
    {
        var camera = SimulationOptions.Vga with { Response = response, ClipHigh = clipHigh, Seed = stop, ExposureUs = 0 };
        return new Shot($"{stop}", Still(float.Exp2(stop), camera).ReadFrames().Single(), double.Exp2(stop));
    }));
}
