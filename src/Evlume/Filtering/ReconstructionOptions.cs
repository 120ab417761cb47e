namespace Evlume;

/// <summary>How to reconstruct. The defaults need no tuning.</summary>
public sealed record ReconstructionOptions
{
    /// <summary>The method; when null, the smoother, or events alone for a recording without frames.</summary>
    public Method? Method { get; init; }

    /// <summary>What is known of the camera. The rest is estimated from the recording.</summary>
    public CameraProfile Profile { get; init; } = new();

    /// <summary>The frame camera's response; when null, the recording's own, or else linear.</summary>
    public ResponseCurve? Response { get; init; }

    /// <summary>The mosaic that events and frames share; when null, the recording's own.</summary>
    public BayerPattern? Bayer { get; init; }

    /// <summary>Gives grey images from colour frames.</summary>
    public bool Mono { get; init; }

    /// <summary>False takes each frame as sharp at the middle of its exposure.</summary>
    public bool Deblur { get; init; } = true;

    /// <summary>
    /// How far the smoother may look ahead, in microseconds; when null, 2 s, or as much as fits in 320 MiB.
    /// </summary>
    public long? LookaheadUs { get; init; }

    /// <summary>
    /// The crossover frequency of <see cref="Evlume.Method.Cf"/> and <see cref="Evlume.Method.Events"/>, in hertz.
    /// </summary>
    public double CutoffHz { get; init; } = 2;

    /// <summary>The parameters of <see cref="Evlume.Method.Akf"/> and <see cref="Evlume.Method.Edi"/>.</summary>
    public AkfOptions Akf { get; init; } = new();

    /// <summary>Worker threads; when null, one a core. The images do not depend on it.</summary>
    public int? Threads { get; init; }

    internal ResponseCurve ResponseFor(RecordingInfo info) => Response ?? info.Response ?? ResponseCurve.Linear;

    internal void Validate(RecordingInfo info)
    {
        Profile.Validate();
        Akf.Validate();
        Bounds.Require("The number of threads", Threads, 1, 1024);
        Bounds.Require("The lookahead in seconds", LookaheadUs / 1e6, 0, 600);
        Bounds.Require("The cutoff in hertz", CutoffHz, 1e-4, 1e4);
        Bounds.Require($"The width of {info.Name}", info.Width, 1, 16384);
        Bounds.Require($"The height of {info.Name}", info.Height, 1, 16384);
        foreach (var (x, y) in Profile.HotPixels ?? [])
        {
            if ((uint)x >= info.Width || (uint)y >= info.Height)
            {
                throw new EvlumeException(
                    $"Hot pixel ({x}, {y}) lies outside the {info.Width}x{info.Height} sensor of {info.Name}: "
                    + "is the profile another camera's?");
            }
        }
    }
}
