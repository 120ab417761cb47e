namespace Evlume.Rigs;

/// <summary>A rigid motion, which takes a point p to Rotation·p + (X, Y, Z).</summary>
internal readonly record struct Pose(Matrix3 Rotation, double X = 0, double Y = 0, double Z = 0)
{
    public static Pose Identity => new(Matrix3.Identity);

    /// <summary>The right motion, then the left.</summary>
    public static Pose operator *(Pose left, Pose right)
    {
        var r = left.Rotation;
        return new(
            r * right.Rotation,
            r.A * right.X + r.B * right.Y + r.C * right.Z + left.X,
            r.D * right.X + r.E * right.Y + r.F * right.Z + left.Y,
            r.G * right.X + r.H * right.Y + r.I * right.Z + left.Z);
    }

    public Pose Inverse() => new Pose(Rotation.Transposed()) * new Pose(Matrix3.Identity, -X, -Y, -Z);
}

/// <summary>One camera of a calibration.</summary>
/// <param name="Name">What the calibration calls it.</param>
/// <param name="Lens">Its intrinsics.</param>
/// <param name="Size">The image size that it was calibrated at, if stated.</param>
/// <param name="Pose">From the rig's coordinates to the camera's, if stated.</param>
internal sealed record RigCamera(string Name, Lens Lens, GridSize? Size, Pose? Pose)
{
    /// <summary>The homography between undistorted pixels for a plane that faces this camera.</summary>
    /// <param name="other">The camera to map to. If either has no pose, the two are taken to coincide.</param>
    /// <param name="depth">The plane's distance, in the unit of the poses; null for far away.</param>
    public Matrix3 HomographyTo(RigCamera other, double? depth)
    {
        // On the plane z = depth, R·p + t = (R + t·[0 0 1] / depth)·p.
        var (r, x, y, z) = other.Pose * Pose?.Inverse() ?? Rigs.Pose.Identity;
        double nearness = 1 / depth ?? 0;
        var plane = r with { C = r.C + x * nearness, F = r.F + y * nearness, I = r.I + z * nearness };
        return other.Lens.CameraMatrix() * plane * Lens.CameraMatrix().Inverse();
    }
}
