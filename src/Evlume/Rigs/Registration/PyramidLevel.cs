using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Evlume.Rigs;

/// <summary>Compares the two cameras' changes at one resolution, and improves the homography between them.</summary>
/// <remarks>Homographies go from full-size event sums to full-size frame changes, whatever the level.</remarks>
internal sealed class PyramidLevel
{
    private const int Parameters = 8;

    private readonly ChangePairs _pairs;
    private readonly ImageStack _trust, _warped, _weights;
    private Lag? _lag;
    private ImageStack? _events;

    public PyramidLevel(ChangePairs pairs, int factor)
    {
        (_pairs, Factor) = (pairs, factor);
        Frames = pairs.FrameChanges.Shrunk(factor).KeepDetail();
        _trust = pairs.Trust.Shrunk(factor).Blur(1);
        foreach (ref var trust in _trust.Pixels.AsSpan())
            trust *= trust;
        var (width, height) = (pairs.EventSize.Width / factor, pairs.EventSize.Height / factor);
        (_warped, _weights) = (new(width, height), new(width, height));
    }

    /// <summary>How many full-size pixels make one of this level's, each way.</summary>
    public int Factor { get; }

    public ImageStack Frames { get; }

    public ImageStack Events(Lag lag)
    {
        if (_lag != lag)
            (_lag, _events) = (lag, _pairs.EventSums(lag).Shrunk(Factor).KeepDetail());
        return _events!;
    }

    public Matrix3 ToFullSize(Matrix3 homography) => Matrix3.Enlarging(Factor) * homography * Matrix3.Enlarging(Factor).Inverse();

    /// <summary>From 0 for unrelated pictures to 1 for the same, or for its negative: the events' polarity may be inverted.</summary>
    public double Correlation(Matrix3 homography, Lag lag) => Compare(homography, Events(lag)).Correlation;

    /// <summary>
    /// The share of what both cameras see in which they agree on some motion. Elsewhere the homography is extrapolated.
    /// </summary>
    public double MovingShare(Matrix3 homography, Lag lag)
    {
        const int Cells = 6;
        var events = Events(lag);
        var gains = Compare(homography, events).Gains;
        var (agreement, weight) = (new double[Cells * Cells], new double[Cells * Cells]);
        for (int i = 0; i < events.Pixels.Length; i++)
        {
            int cell = i / events.Width * Cells / events.Height * Cells + i % events.Width * Cells / events.Width;
            agreement[cell] += Vector512.Sum(_weights.Pixels[i] * gains * _warped.Pixels[i] * events.Pixels[i]);
            weight[cell] += Vector512.Sum(_weights.Pixels[i]);
        }
        double least = 0.1 * agreement.Sum() / weight.Sum();
        return weight.Where((total, cell) => agreement[cell] > least * total).Sum() / weight.Sum();
    }

    /// <summary>Gauss-Newton steps towards the greatest correlation, until they move nothing by a hundredth of a pixel.</summary>
    public Matrix3 Refine(Matrix3 homography, Lag lag, int iterations)
    {
        var events = Events(lag);

        // In coordinates that run from -1 to 1 across the image, the eight parameters are of one size.
        double radius = events.Width / 2.0;
        var normalise = Matrix3.Similarity(events.Size.Centre(), default, 1 / radius);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            double[] p = Step(events, Compare(homography, events).Gains, radius);
            if (!p.All(double.IsFinite))
                break;
            homography *= ToFullSize(
                normalise.Inverse() * new Matrix3(1 + p[0], p[1], p[2], p[3], 1 + p[4], p[5], p[6], p[7], 1) * normalise);
            if (p.Sum(Math.Abs) * radius < 0.01)
                break;
        }
        return homography;
    }

    /// <summary>Solves a positive definite system, whose right side is its last column, by elimination.</summary>
    private static double[] Solve(double[][] system)
    {
        for (int pivot = 0; pivot < Parameters; pivot++)
        {
            for (int row = 0; row < Parameters; row++)
            {
                double share = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
                for (int column = pivot; column <= Parameters; column++)
                    system[row][column] -= share * system[pivot][column];
            }
        }
        return [.. system.Select((row, i) => row[Parameters] / row[i])];
    }

    /// <summary>Warps the frames onto the events, and finds the gain of each moment that best turns the one into the other.</summary>
    private (double Correlation, Lanes Gains) Compare(Matrix3 homography, ImageStack events)
    {
        var atLevel = Matrix3.Enlarging(Factor).Inverse() * homography * Matrix3.Enlarging(Factor);
        Frames.WarpInto(_warped, atLevel.Map);
        _trust.WarpInto(_weights, atLevel.Map);
        Lanes shared = default, ofFrames = default, ofEvents = default;
        for (int i = 0; i < _warped.Pixels.Length; i++)
        {
            Lanes frame = _warped.Pixels[i], sum = events.Pixels[i], weight = _weights.Pixels[i];
            shared += weight * frame * sum;
            ofFrames += weight * frame * frame;
            ofEvents += weight * sum * sum;
        }
        float total = Vector512.Sum(shared), sign = total < 0 ? -1 : 1;
        double scale = Math.Sqrt((double)Vector512.Sum(ofFrames) * Vector512.Sum(ofEvents));
        var gains = Vector512.Max(shared * sign, Lanes.Zero) * sign / (ofFrames + Vector512.Create(1e-6f));
        return (scale > 0 ? sign * total / scale : 0, gains);
    }

    private double[] Step(ImageStack events, Lanes gains, double radius)
    {
        double[][] system = [.. Enumerable.Range(0, Parameters).Select(_ => new double[Parameters + 1])];
        var (warped, width, centre) = (_warped.Pixels, events.Width, events.Size.Centre());
        var slopeScale = gains * (float)(radius / 2);
        for (int y = 1; y < events.Height - 1; y++)
        {
            for (int x = 1, at = y * width + 1; x < width - 1; x++, at++)
            {
                // The moments share their geometry, so they are summed before the work that goes with each parameter.
                Lanes slopeX = (warped[at + 1] - warped[at - 1]) * slopeScale;
                Lanes slopeY = (warped[at + width] - warped[at - width]) * slopeScale;
                Lanes error = events.Pixels[at] - gains * warped[at];

                // Beside the frames' edge a slope would be taken across it.
                var weight = Vector512.Min(
                    Vector512.Min(_weights.Pixels[at - 1], _weights.Pixels[at + 1]),
                    Vector512.Min(_weights.Pixels[at - width], _weights.Pixels[at + width]));
                Lanes weightedX = weight * slopeX, weightedY = weight * slopeY;
                double xx = Vector512.Sum(weightedX * slopeX), xy = Vector512.Sum(weightedX * slopeY);
                double yy = Vector512.Sum(weightedY * slopeY);
                double errorX = Vector512.Sum(weightedX * error), errorY = Vector512.Sum(weightedY * error);

                // How far each parameter moves this pixel, across and down.
                double u = (x - centre.X) / radius, v = (y - centre.Y) / radius;
                ReadOnlySpan<double> across = [u, v, 1, 0, 0, 0, -u * u, -u * v], down = [0, 0, 0, u, v, 1, -u * v, -v * v];
                for (int i = 0; i < Parameters; i++)
                {
                    double[] row = system[i];
                    double towardsX = across[i] * xx + down[i] * xy, towardsY = across[i] * xy + down[i] * yy;
                    for (int j = 0; j < Parameters; j++)
                        row[j] += towardsX * across[j] + towardsY * down[j];
                    row[Parameters] += across[i] * errorX + down[i] * errorY;
                }
            }
        }

        // Damping holds still whatever the scene leaves undecided, such as perspective when only a small part of it moves.
        double damping = 1e-3 * (system[2][2] + system[5][5]);
        for (int i = 0; i < Parameters; i++)
            system[i][i] += damping;
        return Solve(system);
    }
}
