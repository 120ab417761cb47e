namespace Evlume.Lab.Simulation;

/// <summary>A camera moving over a linear photograph, which is mirrored past its edges.</summary>
internal sealed class PhotoScene : ComputedScene
{
    private readonly Raster _photo;
    private readonly CameraPath _path;
    private readonly double _shrinkX, _shrinkY;

    public PhotoScene(Raster photo, CameraPath path, int width, int height, long durationUs)
        : base(width, height, photo.Channels, durationUs)
    {
        int looks = (int)Math.Clamp(durationUs / 1000, 1, 100_000);
        double apart = durationUs * 1e-6 / looks, radius = double.Hypot(width, height) / 2;
        Pose[] poses = [.. Enumerable.Range(0, looks + 1).Select(look => path(look * apart))];
        StepUs = StepForSpeed(poses.Zip(poses.Skip(1), (a, b) => FarthestMove(a, b, radius)).Max() / apart);

        // A pixel gathers light over its area, so detail finer than the closest view must not reach it and alias.
        double shrink = Math.Max(1, poses.Min(pose => pose.Scale));
        _photo = SourceImages.Resize(photo, (int)Math.Ceiling(photo.Width / shrink), (int)Math.Ceiling(photo.Height / shrink));
        (_path, _shrinkX, _shrinkY) = (path, (double)photo.Width / _photo.Width, (double)photo.Height / _photo.Height);
    }

    public override long StepUs { get; }

    protected override void RenderRow(double seconds, int y, Span<float> planes)
    {
        var pose = _path(seconds);
        var (sin, cos) = double.SinCosPi(pose.RollDegrees / 180);
        double across = -(Width - 1) / 2.0, down = y - (Height - 1) / 2.0;
        double column = (pose.X + 0.5 + pose.Scale * (cos * across - sin * down)) / _shrinkX - 0.5;
        double row = (pose.Y + 0.5 + pose.Scale * (sin * across + cos * down)) / _shrinkY - 0.5;
        double columnStep = pose.Scale * cos / _shrinkX, rowStep = pose.Scale * sin / _shrinkY;
        var (width, height, channels, values) = _photo;
        for (int x = 0; x < Width; x++, column += columnStep, row += rowStep)
        {
            double u = Mirror(column, width - 1), v = Mirror(row, height - 1);
            int left = double.ConvertToIntegerNative<int>(u), top = double.ConvertToIntegerNative<int>(v);
            int at = (top * width + left) * channels, right = left < width - 1 ? channels : 0;
            int below = top < height - 1 ? width * channels : 0;
            for (int channel = 0; channel < channels; channel++, at++)
            {
                float upper = float.Lerp(values[at], values[at + right], (float)(u - left));
                float lower = float.Lerp(values[at + below], values[at + below + right], (float)(u - left));
                planes[channel * Width + x] = float.Lerp(upper, lower, (float)(v - top));
            }
        }
    }

    private static double Mirror(double position, int last) =>
        position >= 0 && position <= last ? position : last == 0 ? 0 : Math.Abs(Math.IEEERemainder(position, 2.0 * last));

    // In the sensor's pixels, at a corner.
    private static double FarthestMove(Pose a, Pose b, double radius) =>
        double.Hypot(b.X - a.X, b.Y - a.Y) / a.Scale
        + radius * double.Hypot(b.Scale / a.Scale - 1, double.DegreesToRadians(b.RollDegrees - a.RollDegrees));
}
