using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>
/// DSEC's cam_to_cam.yaml. From left to right: events (0), frames (1), frames (2), events (3), each also rectified.
/// </summary>
internal static class DsecCalibration
{
    /// <summary>The left pair as DSEC ships it: raw events and rectified frames.</summary>
    public static (string Events, string Frames) UsualPair => ("cam0", "camRect1");

    public static bool Recognises(CalibrationNode root) => root.Find("intrinsics")?.Find("cam0", "camRect0") is not null;

    public static IEnumerable<ListedCamera> Read(CalibrationNode root)
    {
        var (intrinsics, extrinsics) = (root.Require("intrinsics"), root.Require("extrinsics"));
        var pose = Pose.Identity;
        for (int index = 0; index < 4; index++)
        {
            if (index > 0)
            {
                if ((index == 1 ? extrinsics.Require("T_10") : extrinsics.Find($"T_{index}{index - 1}")) is not { } step)
                    yield break;
                pose = step.Pose() * pose;
            }
            if (intrinsics.Find($"cam{index}") is { } raw)
                yield return Camera(raw, pose);
            if (intrinsics.Find($"camRect{index}") is { } rectified)
                yield return Camera(rectified, new Pose(extrinsics.Require($"R_rect{index}").Rotation()) * pose);

            ListedCamera Camera(CalibrationNode camera, Pose placed) =>
                new(camera.Name, LensEntries.Size(camera), index is 0 or 3, placed, () => Lens(camera));
        }
    }

    private static Lens Lens(CalibrationNode camera) =>
        LensEntries.Lens(camera.Require("camera_matrix"), camera.Find("distortion_coeffs"), camera.Find("distortion_model"));
}
