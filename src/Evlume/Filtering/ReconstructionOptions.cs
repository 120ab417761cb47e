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

    /// <summary>Worker threads; when null, one a core. The images do not depend on it.</summary>
    public int? Threads { get; init; }
}
