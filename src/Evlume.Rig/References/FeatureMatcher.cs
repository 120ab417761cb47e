using Evlume.Rigs;
using OpenCvSharp;
using OpenCvSharp.Features2D;

namespace Evlume.Rig.References;

/// <summary>Finds the homography from a picture to one fixed picture, by SIFT features and RANSAC.</summary>
internal sealed class FeatureMatcher : IDisposable
{
    private const int MostFeatures = 3000, FewestMatches = 15;

    // Larger pictures cost much more time and add little accuracy.
    private const double LongestSide = 1280;

    // Lowe's test: a match counts if it is this much nearer than the next best.
    private const double Ratio = 0.75;

    private const double InlierPixels = 2;

    // The usual contrast threshold of 0.04 finds little in a dim or blurred frame.
    private readonly SIFT _sift = SIFT.Create(MostFeatures, contrastThreshold: 0.015);
    private readonly BFMatcher _matcher = new(NormTypes.L2);
    private readonly Mat _descriptors = new();
    private readonly Point2d[] _places;
    private readonly LensDistortion _distortion;
    private readonly double _tolerance;

    /// <param name="picture">The fixed picture.</param>
    /// <param name="distortion">The lens of all the pictures. Homographies are between undistorted pixels.</param>
    public FeatureMatcher(Mat picture, LensDistortion distortion)
    {
        _distortion = distortion;
        _places = Describe(picture, _descriptors);
        _tolerance = InlierPixels / Zoom(picture);
    }

    /// <summary>Null when too few features agree.</summary>
    public Matrix3? Match(Mat picture)
    {
        using var descriptors = new Mat();
        var places = Describe(picture, descriptors);
        if (places.Length < FewestMatches || _places.Length < FewestMatches)
            return null;
        var pairs = _matcher.KnnMatch(descriptors, _descriptors, 2)
            .Where(best => best[0].Distance < Ratio * best[1].Distance)
            .Select(best => (From: places[best[0].QueryIdx], To: _places[best[0].TrainIdx]))
            .Where(pair => double.IsFinite(pair.From.X + pair.To.X))
            .DistinctBy(pair => pair.To)
            .ToList();
        if (pairs.Count < FewestMatches)
            return null;

        using var inliers = new Mat();
        using var found = Cv2.FindHomography(
            pairs.Select(pair => pair.From), pairs.Select(pair => pair.To), HomographyMethods.Ransac, _tolerance, inliers);
        if (found.Empty() || Cv2.CountNonZero(inliers) < Math.Max(FewestMatches, pairs.Count / 4))
            return null;
        found.GetArray(out double[] values);
        return Matrix3.Of(values).Facing(new(picture.Width / 2.0, picture.Height / 2.0));
    }

    public void Dispose()
    {
        _sift.Dispose();
        _matcher.Dispose();
        _descriptors.Dispose();
    }

    private static double Zoom(Mat picture) => Math.Min(1, LongestSide / Math.Max(picture.Width, picture.Height));

    private Point2d[] Describe(Mat picture, Mat descriptors)
    {
        double zoom = Zoom(picture);
        using var shrunk = picture.Resize(default, zoom, zoom, InterpolationFlags.Area);
        _sift.DetectAndCompute(shrunk, null, out var features, descriptors);

        // OpenCV's SIFT doubles the picture and halves the coordinates, which leaves them a quarter of a pixel too great.
        return [.. features
            .Select(feature => _distortion.Undistort(new((feature.Pt.X + 0.25) / zoom - 0.5, (feature.Pt.Y + 0.25) / zoom - 0.5)))
            .Select(at => new Point2d(at.X, at.Y))];
    }
}
