using Evlume.Lab.Simulation;

namespace Evlume.Lab.Demo;

/// <summary>
/// A camera moves along a dark arcade and looks out on sunlit mountains, a turning windmill and a passing train. The light
/// runs from about 0.005 to 8 times the frames' white.
/// </summary>
internal sealed class DemoScene : ComputedScene
{
    // The paintings' unit is a pixel of a sensor 270 rows high. Speeds are in units a second.
    private const float ViewHeight = 270, Bob = 7;
    private const double SkySpeed = 110, FieldSpeed = 140, ArcadeSpeed = 330, TrainSpeed = -420, SailRadiansPerSecond = 9;

    private readonly float _pixelsPerUnit;
    private readonly Landscape _landscape;
    private readonly Layer _sky, _fields, _train, _arcade;

    public DemoScene(int width, int height, long durationUs, int channels = 1)
        : base(width, height, channels, durationUs)
    {
        _pixelsPerUnit = height / ViewHeight;
        _landscape = new(new(_pixelsPerUnit));
        var foreground = new Foreground(new(_pixelsPerUnit));
        (_sky, _fields) = (Sample(_landscape.Sky, Landscape.Period), Sample(_landscape.Fields, Landscape.Period));
        (_train, _arcade) = (Sample(foreground.Train, Foreground.CarriageLength), Sample(foreground.Arcade, Foreground.Bay));

        Layer Sample(Painting painting, float period) =>
            new(painting, period, _pixelsPerUnit, height + (int)(2 * Bob * _pixelsPerUnit) + 3, width, channels);
    }

    public override long StepUs => StepForSpeed(TrainSpeed * _pixelsPerUnit);

    protected override void RenderRow(double seconds, int y, Span<float> planes)
    {
        // The far view swings to and fro, so that the sun and the mill stay in sight however long the scene lasts.
        double top = y + _pixelsPerUnit * Bob * (1 + Math.Sin(9 * seconds));
        double swing = _pixelsPerUnit * (1 - Math.Abs(1 - seconds % 2));
        double skyLeft = SkySpeed * swing, fieldLeft = FieldSpeed * swing;
        _sky.Cover(skyLeft, top, planes);
        _fields.Cover(fieldLeft, top, planes);
        CoverWithSails(SailRadiansPerSecond * seconds, fieldLeft, top, planes);
        _train.Cover(_pixelsPerUnit * TrainSpeed * seconds, top, planes);
        _arcade.Cover(_pixelsPerUnit * ArcadeSpeed * seconds, top, planes);
    }

    private void CoverWithSails(double angle, double left, double top, Span<float> planes)
    {
        float down = (float)(top / _pixelsPerUnit - Landscape.MillY);
        if (MathF.Abs(down) > Landscape.SailLength)
            return;
        var (sin, cos) = MathF.SinCos((float)(angle % Math.Tau));
        double hub = Landscape.MillX * _pixelsPerUnit - left, reach = Landscape.SailLength * _pixelsPerUnit;
        for (int x = Math.Max(0, (int)(hub - reach)); x < Math.Min(Width, hub + reach); x++)
        {
            float across = (float)(x - hub) / _pixelsPerUnit;
            var paint = _landscape.Sails(cos * across + sin * down, cos * down - sin * across);
            for (int channel = 0; paint.W > 0 && channel < Channels; channel++)
                planes[channel * Width + x] = planes[channel * Width + x] * (1 - paint.W) + Layer.Channel(paint, channel, Channels);
        }
    }
}
