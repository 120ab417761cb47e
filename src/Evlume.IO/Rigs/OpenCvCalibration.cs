using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>OpenCV's FileStorage, whose names are only a custom, and ROS camera_info, which grew out of it.</summary>
internal static class OpenCvCalibration
{
    private static readonly string[] MatrixNames = ["camera_matrix", "K", "M", "mtx"];
    private static readonly string[] DistortionNames = ["distortion_coefficients", "dist_coeffs", "distortion_coeffs", "D", "dist"];
    private static readonly (string First, string Second)[] Suffixes = [("1", "2"), ("0", "1"), ("left", "right"), ("L", "R")];

    public static bool IsSingleCamera(CalibrationNode root) => root.Find(MatrixNames) is not null;

    /// <summary>A file for one camera. It has a pose if it is half of a ROS stereo pair.</summary>
    public static ListedCamera ReadSingle(CalibrationNode root)
    {
        string name = Path.GetFileNameWithoutExtension(root.Source);
        Pose? pose = null;
        if ((root.Find("rectification_matrix", "R"), root.Find("projection_matrix", "P")) is ({ } rectification, { } projection))
        {
            // R turns the camera to the pair's common axes, along which P's last column is the baseline times the focal length.
            double[] p = projection.Numbers(12);
            if (p[0] > 0 && p[5] > 0)
                pose = new Pose(rectification.Rotation().Transposed()) * new Pose(Matrix3.Identity, p[3] / p[0], p[7] / p[5]);
        }
        bool? seesEvents = LensEntries.SeesEvents($"{name} {root.Find("camera_name")?.Text}");
        return Camera(name, root, root, "", pose) with { SeesEvents = seesEvents };
    }

    /// <summary>
    /// The cameras of a stereo calibration: numbered matrices, or one entry a camera as DV writes them. Possibly none.
    /// </summary>
    public static IEnumerable<ListedCamera> ReadPair(CalibrationNode root)
    {
        var second = SecondPose(root);
        Pose? first = second is null ? null : Pose.Identity;
        foreach (var (one, two) in Suffixes)
        {
            if (root.Find(With(MatrixNames, one)) is not null && root.Find(With(MatrixNames, two)) is not null)
                return [Camera(one, root, root, one, first), Camera(two, root, root, two, second)];
        }
        return root.Children.Where(IsSingleCamera).Select((camera, index) =>
            Camera(camera.Name, root, camera, "", index switch { 0 => first, 1 => second, _ => null })
                with
            { SeesEvents = LensEntries.SeesEvents(camera.Name) });
    }

    private static string[] With(string[] names, string suffix) => [.. names.Select(name => name + suffix)];

    private static Pose? SecondPose(CalibrationNode root)
    {
        if (root.Find("R", "rotation", "rotation_matrix") is not { } rotation)
            return null;
        double[] t = (root.Find("translation", "translation_vector") ?? root.Require("T")).Numbers(3);
        return new(rotation.Rotation(), t[0], t[1], t[2]);
    }

    private static ListedCamera Camera(string name, CalibrationNode root, CalibrationNode camera, string suffix, Pose? pose)
    {
        bool isFisheye = (camera.Find("use_fisheye_model", "fisheye_model", "fisheye") ?? root.Find("use_fisheye_model"))?.Text
            is "1" or "true" or "True";

        // One size in a file for two cameras is the argument of stereoCalibrate, and may be that of either.
        var own = camera.Find($"image_size{suffix}", $"size{suffix}");
        var size = suffix == "" ? LensEntries.Size(camera) : own?.Size(own.Numbers(2)[0], own.Numbers(2)[1]);
        return new(name, size, null, pose, () => LensEntries.Lens(
            camera.Find(With(MatrixNames, suffix))!,
            camera.Find(With(DistortionNames, suffix)) ?? camera.Require(DistortionNames[0] + suffix),
            camera.Find($"distortion_model{suffix}", "distortion_model"),
            isFisheye ? DistortionModel.Equidistant : DistortionModel.RadialTangential));
    }
}
