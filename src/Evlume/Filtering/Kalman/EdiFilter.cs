using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Kalman;

/// <summary>Shows the augmented frame itself.</summary>
internal sealed class EdiFilter(FilterContext context) : AugmentedFilter(context)
{
    private readonly float[] _steps = context.Camera.Steps;

    protected override void Apply(int band, in Phase phase, ReadOnlySpan<BandEvent> run, long baseUs)
    {
        Add(run, Later, band * SensorLayout.BandRows);
        if (phase.Blends)
            Add(run, Earlier, band * SensorLayout.BandRows);
    }

    protected override void RenderRow(int y, in Phase phase, float seconds, Plane intensity, Plane? deviation)
    {
        var augmented = new AugmentedRow(Earlier, Later, y, phase.Blends, BlendRate);
        Row into = intensity[y];
        Wide dark = Context.Camera.DarkLevel;
        for (int x = 0; x < intensity.Width; x += Wide.Count)
            into[x] = Wide.Clamp(Wide.Exp(augmented.At(x, seconds)) - dark, 0, Camera.Brightest);
    }

    private void Add(ReadOnlySpan<BandEvent> run, AugmentedInterval interval, int firstRow)
    {
        Row level = interval.Level[firstRow], scale = interval.Scale[firstRow], steps = new(ref _steps[0]);
        foreach (var e in run)
            level.At(e.Pixel) += scale.At(e.Pixel) * steps.At(e.Polarity);
    }
}
