using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>Undoes jumps in the frames' brightness that neither the exposure time nor the prediction accounts for.</summary>
internal sealed class GainFollower
{
    private const int PixelsWanted = 1000, LeastPixels = 50;
    private const float GreatestVariance = 0.05f;

    private readonly List<float> _jumps = [];
    private readonly GainCorrection _correction = new();
    private Keyframe? _previous;

    /// <summary>The keyframe with its scale corrected, given the first layer's predicted anchor.</summary>
    public Keyframe Correct(Keyframe key, Outlook outlook, Anchor predicted)
    {
        var (layout, camera, scale) = (outlook.Layout, outlook.Camera, key.Scale * _correction.Factor);
        float framesAlone = 0;
        int spacing = Math.Max(1, (int)MathF.Sqrt((float)layout.Width * layout.Height / PixelsWanted));
        _jumps.Clear();
        for (int y = 0; y < layout.Height; y += spacing)
        {
            Row level = predicted.Level[y], variance = predicted.Variance[y];
            for (int x = 0; x < layout.Width; x += spacing)
            {
                var (seen, reading) = outlook.Sensor!.Read(key.Frame!, x << layout.Shift, y << layout.Shift);
                float expected = (MathF.Exp(level.At(x)) - camera.DarkLevel) / scale;
                if (reading == Reading.Measured && variance.At(x) < GreatestVariance
                    && Math.Min(seen, expected) > 10 * camera.FrameNoise)
                {
                    _jumps.Add(MathF.Log(seen / expected));
                    if (_previous is { } previous)
                    {
                        float was = outlook.Sensor.Read(previous.Frame!, x << layout.Shift, y << layout.Shift).Irradiance;
                        framesAlone += MathF.Log((seen * scale + camera.FrameNoise) / (was * previous.Scale + camera.FrameNoise));
                    }
                }
            }
        }
        _jumps.Sort();
        // A change of gain moves nearly every pixel the same way, and motion does not.
        _correction.Follow(_jumps.Count < LeastPixels ? null : new(
            framesAlone / _jumps.Count, _jumps[_jumps.Count / 2], _jumps[_jumps.Count / 10] * _jumps[^(_jumps.Count / 10)] > 0));
        return _previous = key with { Scale = key.Scale * _correction.Factor };
    }
}
