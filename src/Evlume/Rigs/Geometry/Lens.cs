using System.Text.Json.Serialization;

namespace Evlume.Rigs;

[JsonConverter(typeof(JsonStringEnumConverter<DistortionModel>))]
internal enum DistortionModel
{
    /// <summary>Coefficients k1, k2, p1, p2, k3, k4, k5, k6, as OpenCV orders them.</summary>
    [JsonStringEnumMemberName("radtan")]
    RadialTangential,

    /// <summary>A fisheye: coefficients k1 to k4 of a polynomial in the angle from the axis.</summary>
    [JsonStringEnumMemberName("equidistant")]
    Equidistant,
}

/// <summary>A pinhole camera's intrinsics, in pixels, and its distortion.</summary>
internal sealed record Lens
{
    public required double Fx { get; init; }

    public required double Fy { get; init; }

    public required double Cx { get; init; }

    public required double Cy { get; init; }

    public DistortionModel Model { get; init; }

    /// <summary>The model's coefficients. Those left off the end are 0.</summary>
    public IReadOnlyList<double> Distortion { get; init; } = [];

    /// <summary>From a direction (x/z, y/z) to its undistorted pixel.</summary>
    public Matrix3 CameraMatrix() => new(Fx, 0, Cx, 0, Fy, Cy, 0, 0, 1);

    /// <summary>What is wrong with the numbers, as the end of a sentence; null when they describe a lens.</summary>
    public string? Fault()
    {
        if (!(Fx > 0 && Fy > 0 && double.IsFinite(Fx + Fy + Cx + Cy)))
            return "its focal lengths must be positive and its principal point finite";
        if (Distortion is null || !Distortion.All(double.IsFinite) || !Enum.IsDefined(Model))
            return "its distortion must be a known model with finite coefficients";
        int most = Model == DistortionModel.Equidistant ? 4 : 8;
        return Distortion.Skip(most).Any(k => k != 0) ? $"only its first {most} distortion coefficients can be used" : null;
    }
}
