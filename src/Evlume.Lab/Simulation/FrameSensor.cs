using System.Numerics.Tensors;

namespace Evlume.Lab.Simulation;

/// <summary>The frame camera: gathers light over each exposure, then adds noise, the response, clipping and rounding.</summary>
internal sealed class FrameSensor(SimulatedRecording recording) : IDisposable
{
    private readonly Scene _scene = recording.Scene;
    private readonly SimulationOptions _options = recording.Options;
    private readonly ISceneCursor _cursor = recording.Scene.Open();

    // Each row holds its channels one after the other, as the scene gives them.
    private readonly float[] _gathered = new float[recording.Scene.Width * recording.Scene.Height * recording.Scene.Channels];

    private int Channels => _options.Bayer == BayerPattern.None ? _scene.Channels : 1;

    private int FullScale => (1 << _options.BitDepth) - 1;

    public Frame Expose(long index)
    {
        long middleUs = recording.Shutter.MiddleUs(index), exposureUs = recording.Shutter.ExposureUs(index);
        int looks = (int)Math.Max(1, (exposureUs + recording.StepUs - 1) / recording.StepUs);
        Array.Clear(_gathered);
        for (int look = 0; look < looks; look++)
        {
            _cursor.MoveTo(middleUs + (long)Math.Round(exposureUs * ((look + 0.5) / looks - 0.5)));
            Parallel.For(0, _scene.Height, recording.Parallelism, () => new float[Row(0).Length], Gather, _ => { });
        }

        var samples = new ushort[_scene.Width * _scene.Height * Channels];
        float gain = (float)(recording.Shutter.Gain(index) / looks);
        Parallel.For(0, _scene.Height, recording.Parallelism, y => ReadOut(index, y, gain, samples));
        return new(_scene.Width, _scene.Height, Channels, FullScale, samples)
        {
            TimeUs = _options.StartUs + middleUs,
            ExposureUs = _options.RecordsExposure ? exposureUs : null,
        };
    }

    public void Dispose() => _cursor.Dispose();

    private Span<float> Row(int y) => _gathered.AsSpan(y * _scene.Width * _scene.Channels, _scene.Width * _scene.Channels);

    private float[] Gather(int y, ParallelLoopState loop, float[] light)
    {
        _cursor.ReadRow(y, light);
        TensorPrimitives.Add(Row(y), light, Row(y));
        return light;
    }

    private void ReadOut(long index, int y, float gain, ushort[] samples)
    {
        var row = Row(y);
        int width = _scene.Width, channels = Channels, fullScale = FullScale;
        if (_options.Bayer != BayerPattern.None)
            ColourFilter.Apply(row, width, y, _options.Bayer);

        var random = new SeededRandom(_options.Seed, SeededRandom.Purpose.FrameNoise, y, index);
        float readVariance = (float)Math.Pow(_options.ReadNoise, 2), photonVariance = (float)Math.Pow(_options.PhotonNoise, 2);
        float low = (float)_options.ClipLow, high = (float)_options.ClipHigh;
        for (int channel = 0; channel < channels; channel++)
        {
            for (int x = 0; x < width; x++)
            {
                float light = Math.Max(0, gain * row[channel * width + x]);
                light += MathF.Sqrt(readVariance + photonVariance * light) * random.Normal();
                float level = _options.Response is { } response ? (float)response.Level(light) : light;
                samples[(y * width + x) * channels + channel] = (ushort)(Math.Clamp(level, low, high) * fullScale + 0.5f);
            }
        }
    }
}
