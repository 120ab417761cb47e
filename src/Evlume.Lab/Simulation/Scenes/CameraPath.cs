namespace Evlume.Lab.Simulation;

/// <summary>Where a camera looks in a photograph.</summary>
/// <param name="X">The photograph's column at the middle of the view.</param>
/// <param name="Y">The photograph's row at the middle of the view.</param>
/// <param name="Scale">The photograph's pixels in one of the sensor's.</param>
/// <param name="RollDegrees">How far the camera is turned clockwise.</param>
internal readonly record struct Pose(double X, double Y, double Scale, double RollDegrees = 0);

/// <summary>The camera's pose at a time in seconds.</summary>
internal delegate Pose CameraPath(double seconds);

/// <summary>Ways to move a camera. Speeds are in the sensor's pixels a second.</summary>
internal static class CameraPaths
{
    /// <summary>From left to right at a steady speed, passing the given pose halfway through.</summary>
    public static CameraPath Pan(Pose middle, double speed, double durationSeconds) =>
        seconds => middle with { X = middle.X + middle.Scale * speed * (seconds - durationSeconds / 2) };

    /// <summary>Like a hand-held camera: an uneven loop at about the given speed, with a little roll.</summary>
    public static CameraPath Sway(Pose middle, double speed, int sensorHeight) => seconds =>
    {
        double reach = 0.15 * sensorHeight, phase = speed * seconds / reach;
        return new(
            middle.X + middle.Scale * reach * (1.8 * Math.Sin(0.6 * phase) + 0.1 * Math.Sin(2.3 * phase)),
            middle.Y + middle.Scale * reach * (0.8 * Math.Cos(0.6 * phase) + 0.2 * Math.Sin(1.7 * phase)),
            middle.Scale,
            middle.RollDegrees + 2 * Math.Sin(0.9 * phase));
    };

    /// <summary>In straight lines between poses at strictly rising times; still before the first and after the last.</summary>
    public static CameraPath Through(double[] seconds, Pose[] poses) => time =>
    {
        int found = Array.BinarySearch(seconds, time), next = found < 0 ? ~found : found;
        if (next == 0 || next == poses.Length)
            return poses[Math.Min(next, poses.Length - 1)];
        var (a, b, share) = (poses[next - 1], poses[next], (time - seconds[next - 1]) / (seconds[next] - seconds[next - 1]));
        return new(
            double.Lerp(a.X, b.X, share), double.Lerp(a.Y, b.Y, share), double.Lerp(a.Scale, b.Scale, share),
            double.Lerp(a.RollDegrees, b.RollDegrees, share));
    };
}
