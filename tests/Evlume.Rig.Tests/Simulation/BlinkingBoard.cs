using Evlume.Lab.Simulation;
using Pose = Evlume.Rigs.Pose;

namespace Evlume.Rig.Tests;

/// <summary>
/// A screen that blinks a board of 7x5 inner corners, seen from one direction after another by a slightly shaking rig.
/// </summary>
internal sealed class BlinkingBoard : ComputedScene
{
    public const double Square = 0.03;

    // In each pose the screen is blank, shows the board, and is blank again. It draws its picture from the top down.
    private const double PoseSeconds = 0.2, OnSeconds = 0.05, OffSeconds = 0.15, RefreshSeconds = 0.008;
    private const float Paper = 0.8f, Ink = 0.08f;

    private readonly Raster[] _boards;
    private readonly double _focalLength;

    public BlinkingBoard(RigCamera camera, Pose[] poses)
        : base(camera.Size!.Value.Width, camera.Size.Value.Height, 1, (long)(poses.Length * PoseSeconds * 1e6))
    {
        const int Rays = 3;
        _focalLength = camera.Lens.Fx;
        var distortion = new LensDistortion(camera.Lens);
        Position[] rays = [.. from y in Enumerable.Range(0, Height * Rays)
                              from x in Enumerable.Range(0, Width * Rays)
                              select distortion.Undistort(new((x + 0.5) / Rays - 0.5, (y + 0.5) / Rays - 0.5))];
        _boards = [.. poses.Select(pose =>
        {
            var (r, x, y, z) = camera.Pose!.Value * pose;
            var toBoard = (camera.Lens.CameraMatrix() * (r with { C = x, F = y, I = z }) * Matrix3.Scaling(Square)).Inverse();
            var image = new Raster(Width, Height);
            for (int i = 0; i < rays.Length; i++)
            {
                var (u, v) = toBoard.Map(rays[i]);
                bool isInk = Math.Abs(u) < 4 && Math.Abs(v) < 3 && ((int)(u + 4) + (int)(v + 3)) % 2 == 0;
                image.Values[i / (Width * Rays * Rays) * Width + i % (Width * Rays) / Rays] += (isInk ? Ink : Paper) / (Rays * Rays);
            }
            return image;
        })];
    }

    public override long StepUs => 2000;

    /// <summary>Poses all round the field of view, tilted by up to an angle.</summary>
    public static Pose[] Poses(int count, double tiltDegrees = 32) => [.. Enumerable.Range(0, count).Select(i =>
    {
        var (sin, cos) = Math.SinCos(2.4 * i);
        var tilt = Turn(2.4 * i + i % 3) * Yaw(double.DegreesToRadians(tiltDegrees)) * Turn(-2.4 * i - i % 3);
        double reach = 0.4 + 0.3 * (i % 3);
        return new Pose(tilt * Turn(0.15 * (i % 4 - 1.5)), 0.02 + 0.09 * reach * cos, 0.06 * reach * sin, 0.42 + 0.03 * (i % 4));
    })];

    public static Matrix3 Yaw(double radians) =>
        new(Math.Cos(radians), 0, Math.Sin(radians), 0, 1, 0, -Math.Sin(radians), 0, Math.Cos(radians));

    public static Matrix3 Turn(double radians) => Matrix3.Similarity(default, default, 1, radians);

    protected override void RenderRow(double seconds, int y, Span<float> planes)
    {
        int pose = Math.Min((int)(seconds / PoseSeconds), _boards.Length - 1);
        double local = seconds - pose * PoseSeconds - RefreshSeconds * y / Height;
        float shown = (float)(Math.Clamp((local - OnSeconds) / 0.004, 0, 1) - Math.Clamp((local - OffSeconds) / 0.004, 0, 1));

        // A tremor of up to 0.1 degree, which at this size is a plain shift.
        double shift = _focalLength * 0.001 * (1 + Math.Sin(7 * seconds));
        var row = _boards[pose].Values.AsSpan(y * Width, Width);
        for (int x = 0; x < Width; x++)
        {
            int left = Math.Min(x + (int)shift, Width - 2);
            planes[x] = float.Lerp(Paper, float.Lerp(row[left], row[left + 1], (float)(shift - (int)shift)), shown);
        }
    }
}
