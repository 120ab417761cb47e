namespace Evlume.Rigs;

/// <summary>What matching the pictures found.</summary>
/// <param name="Geometry">The geometry, refined if that was asked for.</param>
/// <param name="Correction">Takes the remaining lag off the events.</param>
/// <param name="Correlation">How well event sums and frame changes then agree, from 0 to 1.</param>
internal sealed record PictureMatch(RigGeometry Geometry, Clock Correction, double Correlation)
{
    /// <summary>Only the right answer, or one very near it, reaches this.</summary>
    public const double Convincing = 0.6;

    /// <summary>The share of the common view in which something moved, if that was measured.</summary>
    public double? MovingShare { get; init; }

    /// <summary>Unrelated pictures, bent to fit as well as they can, reach about half of this.</summary>
    public bool IsCredible => Correlation >= 0.3;
}

/// <summary>Finds the homography and the lag under which the sums of events look most like the changes between frames.</summary>
/// <remarks>The two are found together, because in a moving picture a lag looks much like a shift.</remarks>
internal sealed class Registrar
{
    private const int FinestWidth = 700, MiddleWidth = 200, PolishWidth = 400, Candidates = 5;
    private const double LagStepUs = 9000, FinestLagStepUs = 1000;

    // Far more than crystals differ by, yet little enough that a short recording's noise cannot pass for much drift.
    private const double GreatestDrift = 0.003;

    private readonly ChangePairs _pairs;
    private readonly CancellationToken _cancellation;

    // From coarse to fine.
    private readonly List<int> _factors;
    private readonly Lazy<PyramidLevel>[] _levels;

    // The level that is fine enough to judge a match by, and coarse enough to do so often.
    private readonly int _middle;

    public Registrar(ChangePairs pairs, CancellationToken cancellation)
    {
        (_pairs, _cancellation) = (pairs, cancellation);
        int width = pairs.EventSize.Width, finest = (width + FinestWidth - 1) / FinestWidth;
        List<int> factors = [Math.Max(finest, (int)Math.Round((double)width / CoarseSearch.Width))];
        while (factors[^1] > finest)
            factors.Add(Math.Max(finest, (factors[^1] + 1) / 2));
        _factors = factors;
        _levels = [.. factors.Select(factor => new Lazy<PyramidLevel>(() => new(pairs, factor)))];
        _middle = LevelWithin(MiddleWidth);
    }

    private Matrix3 Guess => Matrix3.Translation(-_pairs.Corner.X, -_pairs.Corner.Y);

    /// <summary>Searches the whole range for the homography and the lag, to about a pixel and a few milliseconds.</summary>
    public PictureMatch Register()
    {
        var best = new Fit(Guess, default, _middle, 0);
        foreach (double lagUs in (double[])[0, EventWindow.GreatestLagUs * 0.6, EventWindow.GreatestLagUs * -0.6])
        {
            var fit = ClimbLag(Search(new(lagUs)), LagStepUs, moveGeometry: true);
            best = fit.Correlation > best.Correlation ? fit : best;
            if (best.Correlation >= PictureMatch.Convincing)
                break;
        }
        return Result(best);
    }

    /// <summary>Keeps the geometry, and searches the whole range for the lag, to a few milliseconds.</summary>
    public PictureMatch Synchronise()
    {
        const int Steps = (int)(EventWindow.GreatestLagUs / LagStepUs);
        var best = Enumerable.Range(-Steps, 2 * Steps + 1)
            .Select(step => Evaluate(Guess, new(step * LagStepUs), _middle, iterations: 0))
            .MaxBy(fit => fit.Correlation)!;
        return Result(ClimbLag(best, LagStepUs / 2, moveGeometry: false));
    }

    /// <summary>Makes a lag and a geometry that are nearly right as good as the pictures allow.</summary>
    /// <param name="withDrift">Lets the lag change through the recording.</param>
    /// <param name="moveGeometry">False keeps the geometry.</param>
    public PictureMatch Polish(bool withDrift, bool moveGeometry)
    {
        var fit = new Fit(Guess, default, _middle, 0);
        foreach (var (level, stepUs) in new[] { (_middle, LagStepUs / 3), (LevelWithin(PolishWidth), FinestLagStepUs) })
        {
            fit = ClimbLag(fit with { Level = level }, stepUs, moveGeometry);
            fit = withDrift ? ClimbTilt(fit, stepUs, moveGeometry) : fit;
        }
        for (int level = fit.Level + 1; level < _levels.Length && moveGeometry; level++)
            fit = fit with { Homography = Evaluate(fit.Homography, fit.Lag, level, iterations: 10).Homography };
        return Result(fit) with { MovingShare = _levels[_middle].Value.MovingShare(fit.Homography, fit.Lag) };
    }

    private int LevelWithin(int width) => Math.Max(0, _factors.FindLastIndex(factor => _pairs.EventSize.Width / factor <= width));

    private PictureMatch Result(Fit fit) => new(_pairs.Geometry(fit.Homography), _pairs.Correction(fit.Lag), fit.Correlation);

    private Fit Search(Lag lag)
    {
        var coarsest = _levels[0].Value;
        var centre = (Matrix3.Enlarging(coarsest.Factor).Inverse() * Guess).Map(_pairs.EventSize.Centre());
        var fit = CoarseSearch.Best(coarsest.Events(lag), coarsest.Frames, centre, Candidates, _cancellation)
            .Select(similarity => coarsest.Refine(coarsest.ToFullSize(similarity), lag, iterations: 10))
            .Select(homography => Evaluate(homography, lag, Math.Min(1, _middle), iterations: 4))
            .MaxBy(candidate => candidate.Correlation)!;
        for (int level = 1; level <= _middle; level++)
            fit = Evaluate(fit.Homography, lag, level, iterations: 8);
        return fit;
    }

    private Fit ClimbLag(Fit fit, double stepUs, bool moveGeometry) =>
        Climb(fit, us => fit.Lag with { MiddleUs = us }, fit.Lag.MiddleUs, stepUs, EventWindow.GreatestLagUs, moveGeometry);

    private Fit ClimbTilt(Fit fit, double stepUs, bool moveGeometry)
    {
        double limitUs = Math.Min(EventWindow.GreatestLagUs / 3.0, GreatestDrift * _pairs.HalfSpanUs);
        return Climb(fit, us => fit.Lag with { TiltUs = us }, fit.Lag.TiltUs, stepUs, limitUs, moveGeometry);
    }

    /// <summary>Climbs one part of the lag, with the homography fitted afresh at each step if it is free to move.</summary>
    private Fit Climb(Fit fit, Func<double, Lag> lagAt, double start, double stepUs, double limitUs, bool moveGeometry)
    {
        Dictionary<double, Fit> tried = [];
        return At(HillClimb.Peak(us => At(us).Correlation, start, stepUs, stepUs, limitUs));

        Fit At(double us)
        {
            var nearest = tried.Count == 0 ? fit : tried.MinBy(entry => Math.Abs(entry.Key - us)).Value;
            return tried[us] = Evaluate(nearest.Homography, lagAt(us), fit.Level, moveGeometry ? 6 : 0);
        }
    }

    private Fit Evaluate(Matrix3 homography, Lag lag, int level, int iterations)
    {
        _cancellation.ThrowIfCancellationRequested();
        homography = _levels[level].Value.Refine(homography, lag, iterations);
        return new(homography, lag, level, _levels[level].Value.Correlation(homography, lag));
    }

    private sealed record Fit(Matrix3 Homography, Lag Lag, int Level, double Correlation);
}
