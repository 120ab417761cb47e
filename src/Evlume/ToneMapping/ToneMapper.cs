namespace Evlume.ToneMapping;

/// <summary>Turns a video of linear intensity, grey or RGB, into display values from 0 to 1, without flicker.</summary>
/// <remarks>
/// It meters the first image in every <see cref="MeteringIntervalUs"/> of the clock, and nothing older than
/// <see cref="MemoryUs"/> matters. So a mapper that has observed those images gives exactly what one that has run from the
/// start gives, and parts of a video join without a seam. A new mapper, or a step back in time, adapts at once.
/// </remarks>
internal sealed class ToneMapper(ToneOptions? options = null)
{
    /// <summary>The intervals start at whole multiples of this.</summary>
    public const long MeteringIntervalUs = 40_000;

    private readonly ToneOptions _options = options ?? new();
    private readonly LightMeter _meter = new();
    private readonly RecentAverage _levels = new(3);
    private readonly RecentAverage _tiles = new(LocalContrast.CurvesLength);
    private Raster? _beforeLocal;
    private long? _lastUs;

    /// <summary>How long an image goes on influencing later ones.</summary>
    public long MemoryUs => _options.Operator switch
    {
        ToneOperator.Fixed => 0,
        // The tiles are measured through the averaged curve, so the two windows add up.
        ToneOperator.Local => 2 * RecentAverage.WindowUs,
        _ => RecentAverage.WindowUs,
    };

    /// <summary>When the metering interval that holds a time starts.</summary>
    public static long IntervalStartUs(long timeUs) =>
        timeUs - (timeUs % MeteringIntervalUs + MeteringIntervalUs) % MeteringIntervalUs;

    /// <summary>Adapts to the next image and maps it. The two rasters have one shape, and may be the same.</summary>
    public void Map(long timeUs, Raster image, Raster display)
    {
        Observe(timeUs, image);
        Apply(image, display);
    }

    /// <summary>Adapts to the next image without mapping it.</summary>
    public void Observe(long timeUs, Raster image)
    {
        bool wentBack = timeUs < _lastUs, isDue = wentBack || !(_lastUs >= IntervalStartUs(timeUs));
        _lastUs = timeUs;
        if (!isDue || _options.Operator == ToneOperator.Fixed)
            return;
        if (wentBack)
        {
            _levels.Clear();
            _tiles.Clear();
        }

        var curve = _options.Operator == ToneOperator.Percentile
            ? _meter.FitPercentiles(image, _options.ClippedPercent)
            : _meter.FitLog(image);
        // Averaged as ratios, so that adapting to the dark takes as long as adapting to the light.
        ReadOnlySpan<float> levels = [curve.Black / curve.Range, MathF.Log(curve.Range), MathF.Log(1 + curve.Bend)];
        levels.CopyTo(_levels.Add(timeUs));
        if (_options.Operator == ToneOperator.Local)
        {
            _beforeLocal ??= new(image.Width, image.Height, image.Channels);
            Curve(timeUs).Apply(image.Values, _beforeLocal.Values, _options.Gamma);
            LocalContrast.Measure(_beforeLocal, _tiles.Add(timeUs));
        }
    }

    /// <summary>Maps any image just as the last one observed is mapped, so that the two can be compared fairly.</summary>
    public void Apply(Raster image, Raster display)
    {
        long timeUs = _lastUs ?? throw new InvalidOperationException("No image has been observed yet.");
        Curve(timeUs).Apply(image.Values, display.Values, _options.Gamma);
        if (_options.Operator == ToneOperator.Local)
            LocalContrast.Apply(_tiles.At(timeUs), display);
    }

    private ToneCurve Curve(long timeUs)
    {
        if (_options.Operator == ToneOperator.Fixed)
            return new(_options.Black, _options.White - _options.Black, 0);
        var levels = _levels.At(timeUs);
        float range = MathF.Exp(levels[1]);
        return new(levels[0] * range, range, MathF.Exp(levels[2]) - 1);
    }
}
