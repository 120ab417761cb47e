using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>Kalibr's camchain: cam0, cam1 and so on, each placed relative to the one before.</summary>
internal static class Camchain
{
    public static bool Recognises(CalibrationNode root) => root.Find("cam0")?.Find("intrinsics") is not null;

    /// <summary>Each camera is read only when it is asked for, so that an unused one may be of any model.</summary>
    public static IEnumerable<ListedCamera> Read(CalibrationNode root)
    {
        Pose? pose = Pose.Identity;
        for (int index = 0; root.Find($"cam{index}") is { } camera; index++)
        {
            var here = pose = index == 0 ? pose : camera.Require("T_cn_cnm1").Pose() * pose;
            yield return new(camera.Name, LensEntries.Size(camera),
                LensEntries.SeesEvents(camera.Find("rostopic")?.Text), here, () => Lens(camera));
        }
    }

    /// <summary>Writes an event camera and a frame camera, whose sizes and poses must be known.</summary>
    public static void Write(TextWriter writer, RigCamera events, RigCamera frames)
    {
        WriteCamera(0, events, "/events");
        WriteCamera(1, frames, "/frames");
        var (r, x, y, z) = frames.Pose!.Value * events.Pose!.Value.Inverse();
        writer.Write("  T_cn_cnm1:\n");
        foreach (double[] row in (double[][])[[r.A, r.B, r.C, x], [r.D, r.E, r.F, y], [r.G, r.H, r.I, z], [0, 0, 0, 1]])
            writer.Write($"  - {List(row)}\n");

        void WriteCamera(int index, RigCamera camera, string topic)
        {
            var (lens, (width, height)) = (camera.Lens, camera.Size!.Value);
            writer.Write($"""
                cam{index}:
                  camera_model: pinhole
                  intrinsics: {List(lens.Fx, lens.Fy, lens.Cx, lens.Cy)}
                  distortion_model: {(lens.Model == DistortionModel.Equidistant ? "equidistant" : "radtan")}
                  distortion_coeffs: {List([.. lens.Distortion])}
                  resolution: [{width}, {height}]
                  rostopic: {topic}
                  cam_overlaps: [{1 - index}]

                """);
        }

        // Without exponents, since Python's YAML takes "1E-05" for text.
        static string List(params double[] values) => $"[{string.Join(", ", values.Select(value => $"{value:0.0###########}"))}]";
    }

    private static Lens Lens(CalibrationNode camera) =>
        camera.Find("camera_model") is { Text: { } name } model && !name.Equals("pinhole", StringComparison.OrdinalIgnoreCase)
            ? throw model.Fault($"is {TextRow.Quote(name)}: calibrate with pinhole-radtan or pinhole-equi")
            : LensEntries.Lens(camera.Require("intrinsics"), camera.Require("distortion_coeffs"), camera.Require("distortion_model"));
}
