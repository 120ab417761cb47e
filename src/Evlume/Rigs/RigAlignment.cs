namespace Evlume.Rigs;

/// <summary>What a profile keeps of a two-camera rig. Null parts are not known.</summary>
internal sealed record RigAlignment
{
    /// <summary>Row-major 3x3 matrix from an event pixel to its frame pixel.</summary>
    public IReadOnlyList<double>? Homography { get; init; }
}
