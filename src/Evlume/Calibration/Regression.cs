using Evlume.Planes;

namespace Evlume.Calibration;

/// <summary>How well the events explain the frames' changes, and with which thresholds.</summary>
/// <param name="On">The change of log intensity for an ON event; negative when the polarity is inverted.</param>
/// <param name="Off">Minus that for an OFF event.</param>
/// <param name="Explained">R²: the share of the variance of the frames' changes that the events explain.</param>
/// <param name="Events">The events behind the fit, as a weighted sum of each cell's mean count.</param>
/// <param name="Residual">The weighted sum of squared errors, less what the frames' noise accounts for.</param>
/// <param name="GreatestJump">The greatest change of a whole frame's log intensity that the events do not share.</param>
internal readonly record struct Agreement(double On, double Off, double Explained,
    double Events, double Residual, double GreatestJump);

/// <summary>
/// Regresses the change of log(frame + I0) between frames on the change of the ON and OFF counts, each averaged over its
/// exposure. Every pair of frames has an intercept of its own, which absorbs changes of gain and the pixels' leak.
/// </summary>
internal sealed class Regression
{
    private const int ExposureSamples = 5;

    // The variance of a cell's change that the frames' noise is weighed against.
    private const float TypicalEventVariance = 0.002f;

    // Errors grow with the number of events: this many halve a cell's weight.
    private const float HalvingCount = 10;

    private readonly CellFrames _cells;
    private readonly CellTracks _tracks;
    private readonly Frame _reference;
    private readonly (double Read, double Shot) _frameNoise;

    // A row for each frame, a column for each cell.
    private readonly Plane _logLight, _noise, _weight, _on, _off, _blur;

    public Regression(CellFrames cells, CellTracks tracks, Frame reference,
        (double Read, double Shot) frameNoise, double darkLevel)
    {
        (_cells, _tracks, _reference, _frameNoise) = (cells, tracks, reference, frameNoise);
        _logLight = new(cells.Corners.Length, cells.Frames.Count);
        (_noise, _weight, _on, _off, _blur) = (_logLight.Twin(), _logLight.Twin(),
            _logLight.Twin(), _logLight.Twin(), _logLight.Twin());
        SetDarkLevel(darkLevel);
        // The weights stay as they are for every dark level tried, or the fits could not be compared.
        for (int k = 0; k < _weight.Height; k++)
        {
            for (int cell = 0; cell < _weight.Width; cell++)
            {
                _weight[k].At(cell) = float.IsNaN(cells.Mean(k, cell))
                    ? 0
                    : 1 / (1 + 2 * _noise[k].At(cell) / TypicalEventVariance);
            }
        }
    }

    /// <summary>The <see cref="DeadTime.Loss"/> that the next <see cref="SetTiming"/> assumes.</summary>
    public double RefractoryLoss { get; set; }

    public void SetDarkLevel(double darkLevel)
    {
        int cells = _logLight.Width;
        Row light = new(stackalloc float[_logLight.Stride]);
        Wide dark = (float)darkLevel;
        for (int k = 0; k < _logLight.Height; k++)
        {
            Row logLight = _logLight[k], noise = _noise[k];
            float scale = _cells.Frames[k].ScaleTo(_reference);
            Wide read = (float)Math.Pow(_frameNoise.Read * scale, 2), shot = (float)Math.Pow(_frameNoise.Shot * scale, 2);
            for (int pixel = 0; pixel < CellFrames.CellPixels; pixel++)
            {
                _cells.Light[k].AsSpan(pixel * cells, cells).CopyTo(light.Span(cells));
                Wide kept = pixel == 0 ? 0 : 1;
                for (int x = 0; x < cells; x += Wide.Count)
                {
                    Wide known = Wide.Select(light[x] > -1, light[x], 0), total = known * scale + dark;
                    logLight[x] = logLight[x] * kept + Wide.Log(total) / CellFrames.CellPixels;
                    noise[x] = noise[x] * kept + (read + shot * known) / Wide.Square(total * CellFrames.CellPixels);
                }
            }
        }
    }

    /// <summary>Averages the counts over each exposure.</summary>
    /// <param name="lagUs">How much later the events' clock shows the same instant.</param>
    /// <param name="exposureUs">The exposure of frames that record none.</param>
    /// <param name="thresholds">
    /// A frame is the mean of the light, not of its logarithm. The difference needs thresholds; the default leaves it out.
    /// </param>
    public void SetTiming(double lagUs, double exposureUs, Agreement thresholds = default)
    {
        int cells = _on.Width;
        Row on = new(stackalloc float[_on.Stride]);
        Row off = new(stackalloc float[_on.Stride]), first = new(stackalloc float[_on.Stride]);
        Wide onStep = (float)thresholds.On, offStep = (float)thresholds.Off;
        for (int k = 0; k < _on.Height; k++)
        {
            double lengthUs = _cells.Frames[k].ExposureUs ?? exposureUs;
            int samples = lengthUs < 1000 ? 1 : ExposureSamples;
            Row meanOn = _on[k], meanOff = _off[k], blur = _blur[k];
            Wide share = 1f / samples;
            for (int sample = 0; sample < samples; sample++)
            {
                _tracks.Read(_cells.Frames[k].TimeUs + lagUs + ((sample + 0.5) / samples - 0.5) * lengthUs,
                    (float)RefractoryLoss, on, off);
                Wide kept = sample == 0 ? 0 : 1;
                for (int x = 0; x < cells; x += Wide.Count)
                {
                    meanOn[x] = meanOn[x] * kept + on[x] * share;
                    meanOff[x] = meanOff[x] * kept + off[x] * share;
                    Wide level = onStep * on[x] - offStep * off[x];
                    first[x] = sample == 0 ? level : first[x];
                    blur[x] = blur[x] * kept + Wide.Exp(level - first[x]) * share;
                }
            }
            for (int x = 0; x < cells; x += Wide.Count)
                blur[x] = Wide.Log(blur[x]) + first[x] - (onStep * meanOn[x] - offStep * meanOff[x]);
        }
    }

    /// <summary>Fits the changes over one frame interval, and over each further number of intervals given.</summary>
    public Agreement Fit(params ReadOnlySpan<int> longerSpans)
    {
        List<Sums> pairs = [];
        foreach (int span in (int[])[1, .. longerSpans])
        {
            for (int k = span; k < _on.Height; k++)
                pairs.Add(Sum(k - span, k));
        }
        pairs.RemoveAll(pair => pair.Weight < 10);
        double Total(Func<Sums, double> of) => pairs.Sum(of);
        double aa = Total(s => s.AA - s.A * s.A / s.Weight);
        double ab = Total(s => s.AB - s.A * s.B / s.Weight), bb = Total(s => s.BB - s.B * s.B / s.Weight);
        double ay = Total(s => s.AY - s.A * s.Y / s.Weight);
        double by = Total(s => s.BY - s.B * s.Y / s.Weight), yy = Total(s => s.YY - s.Y * s.Y / s.Weight);

        // A slight pull of the thresholds towards each other settles one whose events are too rare to tell.
        double tie = 0.002 * (aa + bb) + 1e-9, determinant = (aa + tie) * (bb + tie) - (ab - tie) * (ab - tie);
        if (!(determinant > 0 && yy > 0))
            return default;
        double on = (ay * (bb + tie) - by * (ab - tie)) / determinant, off = (by * (aa + tie) - ay * (ab - tie)) / determinant;
        double residual = yy - 2 * (on * ay + off * by) + on * on * aa + 2 * on * off * ab + off * off * bb;
        return new(on, off, Math.Clamp(1 - residual / yy, 0, 1 - 1e-6), Total(s => s.A - s.B),
            Math.Max(0, residual - Total(s => s.Noise)),
            pairs.Max(s => Math.Abs(s.Y - on * s.A - off * s.B) / s.Weight));
    }

    /// <summary>With a the ON count, b minus the OFF count and y the frames' change, from frame j to frame k.</summary>
    private Sums Sum(int j, int k)
    {
        Wide w = 0, a = 0, b = 0, y = 0, aa = 0, ab = 0, bb = 0, ay = 0, by = 0, yy = 0, noise = 0;
        Row weightJ = _weight[j], weightK = _weight[k], onJ = _on[j], onK = _on[k], offJ = _off[j], offK = _off[k];
        Row lightJ = _logLight[j], lightK = _logLight[k], blurJ = _blur[j];
        Row blurK = _blur[k], noiseJ = _noise[j], noiseK = _noise[k];
        for (int x = 0; x < _on.Width; x += Wide.Count)
        {
            Wide on = onK[x] - onJ[x], off = offJ[x] - offK[x], change = lightK[x] - blurK[x] - (lightJ[x] - blurJ[x]);
            Wide weight = Wide.Min(weightJ[x], weightK[x]) / (1 + (1 / HalvingCount) * Wide.Abs(on - off));
            (w, a, b, y) = (w + weight, a + weight * on, b + weight * off, y + weight * change);
            (aa, ab, bb) = (aa + weight * on * on, ab + weight * on * off, bb + weight * off * off);
            (ay, by, yy) = (ay + weight * on * change, by + weight * off * change, yy + weight * change * change);
            noise += weight * (noiseJ[x] + noiseK[x]);
        }
        return new(w.Sum(), a.Sum(), b.Sum(), y.Sum(), aa.Sum(), ab.Sum(), bb.Sum(), ay.Sum(), by.Sum(), yy.Sum(), noise.Sum());
    }

    private sealed record Sums(double Weight, double A, double B, double Y, double AA, double AB,
        double BB, double AY, double BY, double YY, double Noise);
}
