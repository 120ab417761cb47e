using Evlume.Rigs;
using OpenCvSharp;

namespace Evlume.Rig.Checkerboards;

/// <summary>Both cameras' intrinsics and the pose between them, by Zhang's method.</summary>
/// <param name="Events">The event camera, at the rig's origin.</param>
/// <param name="Frames">The frame camera.</param>
/// <param name="Views">How many views were used.</param>
/// <param name="EventError">The root-mean-square reprojection error in the event camera, in its pixels.</param>
/// <param name="FrameError">The same for the frame camera.</param>
/// <param name="TransferError">The same for the board's pose in the frames, carried across the rig into the event camera.</param>
internal sealed record StereoCalibration(
    RigCamera Events, RigCamera Frames, int Views, double EventError, double FrameError, double TransferError)
{
    public const int FewestViews = 5;

    // Boards that are all parallel cannot tell a long lens from a near board.
    private const double LeastTiltDegrees = 12;

    // A view that fits this many times worse than the usual one, and by this many pixels, caught the board moving.
    private const double OutlierRatio = 3, OutlierPixels = 0.5;

    private static readonly TermCriteria Patience = TermCriteria.Both(100, 1e-9);

    /// <summary>Solves, drops the views that fit badly, and solves again.</summary>
    public static StereoCalibration Solve(IReadOnlyList<BoardView> views, Checkerboard board, GridSize events, GridSize frames)
    {
        while (true)
        {
            Camera eventCamera = new(board, events, [.. views.Select(view => view.Events)]);
            Camera frameCamera = new(board, frames, [.. views.Select(view => view.Frames)]);
            if (frameCamera.TiltDegrees() < LeastTiltDegrees)
            {
                throw new EvlumeException(
                    $"The board's tilt changes by only {frameCamera.TiltDegrees():0} degrees, which leaves the focal lengths open: " +
                    "record it again from about 30 degrees to each side, above and below.");
            }
            var pose = Relate(board, eventCamera, frameCamera);
            double[] errors = [.. views.Select((_, i) => eventCamera.Error(i, pose.Inverse() * frameCamera.BoardPose(i)))];
            double limit = Math.Max(OutlierRatio * errors.Median(), OutlierPixels);
            if (errors.Max() <= limit || views.Count == FewestViews)
            {
                return new(
                    new("cam0", eventCamera.Lens, events, Pose.Identity), new("cam1", frameCamera.Lens, frames, pose),
                    views.Count, eventCamera.Error(), frameCamera.Error(), RootMeanSquare(errors));
            }
            views = [.. views.Where((_, i) => i != Array.IndexOf(errors, errors.Max()))];
        }
    }

    private static double RootMeanSquare(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    /// <summary>
    /// The pose of the second camera. Both lenses are refined with it, since the two see the board in the same poses.
    /// </summary>
    private static Pose Relate(Checkerboard board, Camera first, Camera second)
    {
        using Mat rotation = new(), translation = new(), essential = new(), fundamental = new();
        Cv2.StereoCalibrate(
            first.Corners.Select(_ => board.Corners()), first.Corners, second.Corners,
            first.Matrix, first.Distortion, second.Matrix, second.Distortion, first.Size,
            rotation, translation, essential, fundamental, CalibrationFlags.UseIntrinsicGuess | CalibrationFlags.FixK3, Patience);
        rotation.GetArray(out double[] r);
        translation.GetArray(out double[] t);
        return new(Matrix3.Of(r), t[0], t[1], t[2]);
    }

    /// <summary>One camera in OpenCV's terms, which are refined in place.</summary>
    private sealed class Camera
    {
        private readonly Point3f[] _board;

        public Camera(Checkerboard board, GridSize size, Position[][] views)
        {
            (_board, Size) = (board.Corners(), new(size.Width, size.Height));
            Corners = [.. views.Select(view => view.Select(at => new Point2f((float)at.X, (float)at.Y)).ToArray())];

            // Kalibr's model has no third radial term.
            Cv2.CalibrateCamera(
                Corners.Select(_ => _board), Corners, Size, Matrix, Distortion, out _, out _, CalibrationFlags.FixK3, Patience);
        }

        public Size Size { get; }

        public Point2f[][] Corners { get; }

        public double[,] Matrix { get; } = new double[3, 3];

        public double[] Distortion { get; } = new double[5];

        public Lens Lens =>
            new() { Fx = Matrix[0, 0], Fy = Matrix[1, 1], Cx = Matrix[0, 2], Cy = Matrix[1, 2], Distortion = Distortion[..4] };

        public Pose BoardPose(int view)
        {
            double[] turn = new double[3], shift = new double[3];
            Cv2.SolvePnP(_board, Corners[view], Matrix, Distortion, ref turn, ref shift);
            Cv2.Rodrigues(turn, out double[,] rotation, out _);
            return new(Matrix3.Of([.. rotation.Cast<double>()]), shift[0], shift[1], shift[2]);
        }

        /// <summary>The greatest angle between the board in any two views.</summary>
        public double TiltDegrees()
        {
            Matrix3[] turns = [.. Corners.Select((_, i) => BoardPose(i).Rotation)];
            return double.RadiansToDegrees(
                Math.Acos(Math.Min(1, turns.Min(a => turns.Min(b => Math.Abs(a.C * b.C + a.F * b.F + a.I * b.I))))));
        }

        public double Error() => RootMeanSquare(Corners.Select((_, i) => Error(i, BoardPose(i))));

        /// <summary>The root-mean-square distance from a view's corners to where a pose of the board puts them.</summary>
        public double Error(int view, Pose board)
        {
            var toImage = Lens.CameraMatrix() * (board.Rotation with { C = board.X, F = board.Y, I = board.Z });
            var distortion = new LensDistortion(Lens);
            double error = RootMeanSquare(_board.Zip(Corners[view], (corner, seen) =>
                distortion.Distort(toImage.Map(new(corner.X, corner.Y))).DistanceTo(new(seen.X, seen.Y))));
            return double.IsNaN(error) ? double.PositiveInfinity : error;
        }
    }
}
