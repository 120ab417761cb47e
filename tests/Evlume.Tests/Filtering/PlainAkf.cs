namespace Evlume.Tests.Filtering;

/// <summary>
/// The paper's filter for one pixel, in double precision and in the order of its equations. Times are seconds. It covers
/// 8-bit linear frames with known exposures, from a recording's first frame to its last but one.
/// </summary>
internal sealed class PlainAkf
{
    private readonly AkfOptions _options;
    private readonly double _darkLevel;
    private readonly Exposure[] _frames;
    private readonly (double Time, double Step, double Noise)[] _events;

    public PlainAkf(Event[] events, Frame[] frames, CameraProfile camera, AkfOptions options, int x, int y)
    {
        (_options, _darkLevel) = (options, camera.DarkLevel!.Value);
        List<(double, double, double)> own = [];
        double lastOwn = double.NegativeInfinity, lastNeighbour = double.NegativeInfinity;
        foreach (var e in events.Where(e => Math.Abs(e.X - x) <= 1 && Math.Abs(e.Y - y) <= 1))
        {
            double time = e.TimeUs * 1e-6;
            if ((e.X, e.Y) != (x, y))
            {
                lastNeighbour = time;
                continue;
            }
            double isolated = options.IsolatedNoise * Math.Min(time - lastNeighbour, 1);
            double refractory = (time - lastOwn) * 1e6 <= options.RefractoryBoundUs + 0.5 ? options.RefractoryNoise : 0;
            own.Add((time, e.IsOn ? camera.OnThreshold!.Value : -camera.OffThreshold!.Value, isolated + refractory));
            lastOwn = time;
        }
        _events = [.. own];

        List<Exposure> exposures = [.. frames.Select(frame =>
        {
            int value = frame.Samples.Span[y * frame.Width + x];
            double scale = (double)frames[0].ExposureUs!.Value / frame.ExposureUs!.Value;
            double weight = value is 0 or 255 ? options.WeightFloor : 1;
            return new Exposure((frame.TimeUs - frame.ExposureUs.Value / 2) * 1e-6, frame.TimeUs * 1e-6,
                (frame.TimeUs + frame.ExposureUs.Value / 2) * 1e-6,
                value / 255.0 * scale, options.ImageVariance!.Value * scale * scale / weight, 0);
        }).Select(frame => frame with { SharpStart = Deblur(frame) })];

        // Before the first frame, the events alone lead back from it.
        double opening = Math.Min(events[0].TimeUs * 1e-6, exposures[0].Start) - 1e-6;
        exposures.Insert(0, exposures[0] with
        {
            Start = opening,
            Middle = opening,
            End = opening,
            SharpStart = exposures[0].SharpStart - Sum(opening, exposures[0].Start)
        });
        _frames = [.. exposures];
    }

    /// <summary>Moves the estimate and its variance over a stretch without events, within one phase of one interval.</summary>
    public delegate (double Estimate, double Variance) Solver(PlainAkf filter,
        double estimate, double variance, double from, double to);

    /// <summary>The closed form, with R and the augmented frame taken at the middle of the step.</summary>
    public static (double, double) ClosedForm(PlainAkf filter, double estimate, double variance, double from, double to)
    {
        double middle = (from + to) / 2, information = 1 / variance + (to - from) / filter.FrameNoise(middle);
        double augmented = filter.Augmented(middle);
        return ((estimate - augmented) / variance / information + augmented, 1 / information);
    }

    /// <summary>Runge-Kutta on dL/dt = -(P/R)(L - L^A) and dP/dt = -P²/R.</summary>
    public static (double, double) Numerical(PlainAkf filter, double estimate, double variance, double from, double to)
    {
        const int Steps = 200;
        double h = (to - from) / Steps;
        for (int i = 0; i < Steps; i++)
        {
            double t = from + i * h;
            var k1 = Slope(t, estimate, variance);
            var k2 = Slope(t + h / 2, estimate + h / 2 * k1.L, variance + h / 2 * k1.P);
            var k3 = Slope(t + h / 2, estimate + h / 2 * k2.L, variance + h / 2 * k2.P);
            var k4 = Slope(t + h, estimate + h * k3.L, variance + h * k3.P);
            estimate += h / 6 * (k1.L + 2 * k2.L + 2 * k3.L + k4.L);
            variance += h / 6 * (k1.P + 2 * k2.P + 2 * k3.P + k4.P);
        }
        return (estimate, variance);

        (double L, double P) Slope(double t, double l, double p)
        {
            // The ends of the step are events or changes of phase, so keep just inside them.
            t = Math.Clamp(t, from + (to - from) * 1e-3, to - (to - from) * 1e-3);
            double gain = p / filter.FrameNoise(t);
            return (-gain * (l - filter.Augmented(t)), -gain * p);
        }
    }

    /// <summary>The intensity and its standard deviation at a time.</summary>
    public (double Intensity, double Deviation) At(double time, Solver solve)
    {
        var (now, estimate, variance) = (_frames[0].Start, _frames[0].SharpStart, _options.InitialVariance);
        var stops = _events.Concat(_frames.Skip(1).SelectMany(frame => new[] { frame.Start, frame.Middle, frame.End })
            .Select(stop => (Time: stop, Step: 0.0, Noise: 0.0)));
        foreach (var stop in stops.Where(stop => stop.Time <= time).OrderBy(stop => stop.Time))
        {
            (estimate, variance) = stop.Time > now ? solve(this, estimate, variance, now, stop.Time) : (estimate, variance);
            (estimate, variance, now) = (estimate + stop.Step,
                variance + _options.ProcessNoise * (stop.Time - now) + stop.Noise, stop.Time);
        }
        (estimate, variance) = time > now ? solve(this, estimate, variance, now, time) : (estimate, variance);
        return (Math.Max(0, Math.Exp(estimate) - _darkLevel), Math.Exp(estimate) * Math.Sqrt(variance));
    }

    /// <summary>L^A: within an exposure, a blend from the interval before it to the interval after it.</summary>
    public double Augmented(double time)
    {
        int k = Array.FindLastIndex(_frames, frame => frame.Start <= time);
        var frame = _frames[k];
        return time < frame.End ? double.Lerp(Interpolated(k - 1, time), Interpolated(k, time),
            (time - frame.Start) / (frame.End - frame.Start)) : Interpolated(k, time);
    }

    private double FrameNoise(double time)
    {
        int k = Array.FindLastIndex(_frames, frame => frame.Middle <= time);
        var (from, to) = (_frames[k], _frames[k + 1]);
        return double.Lerp(from.Covariance, to.Covariance,
            (time - from.Middle) / (to.Middle - from.Middle)) / Math.Pow(from.Intensity + _darkLevel, 2);
    }

    private double Interpolated(int k, double time)
    {
        var (from, to) = (_frames[k], _frames[k + 1]);
        double change = to.SharpStart + Sum(to.Start, to.End) - from.SharpStart;
        double sum = Sum(from.Start, to.End), scale = change / sum;
        scale = scale > 1 / _options.ScaleLimit && scale < _options.ScaleLimit ? scale : 1;
        return from.SharpStart + scale * Sum(from.Start, time)
            + (change - scale * sum) * (time - from.Start) / (to.End - from.Start);
    }

    /// <summary>The double integral: the frame is the sharp start times the mean of exp(event sum).</summary>
    private double Deblur(Exposure frame)
    {
        double[] edges = [frame.Start, .. _events.Select(e => e.Time).Where(time => time > frame.Start && time < frame.End),
            frame.End];
        double integral = edges.Zip(edges.Skip(1), (from, to) => Math.Exp(Sum(frame.Start, from)) * (to - from)).Sum();
        return Math.Log(frame.Intensity + _darkLevel) - Math.Log(integral / (frame.End - frame.Start));
    }

    private double Sum(double after, double through) => _events.Where(e => e.Time > after && e.Time <= through).Sum(e => e.Step);

    private sealed record Exposure(double Start, double Middle, double End,
        double Intensity, double Covariance, double SharpStart);
}
