using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>The parts of a camera's description that the calibration formats share.</summary>
internal static class LensEntries
{
    private static readonly string[] EventWords = ["event", "dvs", "davis", "dvx", "prophesee", "metavision"];

    /// <param name="intrinsics">A 3x3 camera matrix, or fx, fy, cx, cy.</param>
    /// <param name="coefficients">The distortion coefficients, if any.</param>
    /// <param name="model">The distortion model's name, if the file gives one.</param>
    /// <param name="fallback">The model if it does not.</param>
    public static Lens Lens(
        CalibrationNode intrinsics, CalibrationNode? coefficients, CalibrationNode? model, DistortionModel fallback = default)
    {
        var (fx, fy, cx, cy) = intrinsics.Numbers() switch
        {
            [var a, var b, var c, var d] => (a, b, c, d),
            [var a, var skew, var c, 0, var b, var d, 0, 0, 1] when Math.Abs(skew) <= 1e-3 * Math.Abs(a) => (a, b, c, d),
            _ => throw intrinsics.Fault("must be fx, fy, cx, cy, or the matrix fx, 0, cx, 0, fy, cy, 0, 0, 1, with decimal points"),
        };
        string? name = model?.Text?.Trim().ToUpperInvariant();
        var lens = new Lens
        {
            Fx = fx,
            Fy = fy,
            Cx = cx,
            Cy = cy,
            Distortion = name == "NONE" ? [] : coefficients?.Numbers() ?? [],
            Model = name switch
            {
                null or "" => fallback,
                "NONE" or "RADTAN" or "PLUMB_BOB" or "RATIONAL_POLYNOMIAL" or "RADIAL-TANGENTIAL" => DistortionModel.RadialTangential,
                "EQUIDISTANT" or "EQUI" or "FISHEYE" => DistortionModel.Equidistant,
                _ => throw model!.Fault(
                    $"is {TextRow.Quote(model.Text!)}: calibrate with radial-tangential or equidistant distortion"),
            },
        };
        if (name is not (null or "" or "NONE") && coefficients is null)
            throw model!.Fault("comes without its coefficients: check that the file is complete");
        if (lens.Distortion.Count is not (0 or 4 or 5 or 8 or 12 or 14))
            throw coefficients!.Fault($"has {lens.Distortion.Count} numbers, where a lens has 4, 5 or 8");
        if (lens.Distortion.All(double.IsInteger) && lens.Distortion.Any(k => Math.Abs(k) > 1))
            throw coefficients!.Fault("holds only whole numbers: write decimals with a point, not a comma");
        return lens.Fault() is { } fault ? throw intrinsics.Fault($"cannot be used: {fault}") : lens;
    }

    /// <summary>The image size, under any of its usual names.</summary>
    public static GridSize? Size(CalibrationNode camera)
    {
        if (camera.Find("resolution", "image_size") is { } pair)
            return pair.Size(pair.Numbers(2)[0], pair.Numbers(2)[1]);
        return (camera.Find("image_width", "width"), camera.Find("image_height", "height")) is ({ } width, { } height)
            ? width.Size(width.Numbers(1)[0], height.Numbers(1)[0])
            : null;
    }

    /// <summary>True when a topic or device name is that of an event camera; otherwise it tells nothing.</summary>
    public static bool? SeesEvents(string? name) =>
        EventWords.Any(word => name?.Contains(word, StringComparison.OrdinalIgnoreCase) == true) ? true : null;
}
