using System.Numerics;

namespace Evlume.Lab.Simulation;

/// <summary>One row of event pixels: photoreceptor, low-pass, change detector and reset.</summary>
internal sealed class EventPixelRow
{
    private const float BandwidthAtBlack = 0.1f, LeakSpread = 0.3f, Brightest = 1e12f;

    private readonly SimulationOptions _options;
    private readonly ushort _y;
    private readonly int _width;

    // One plane a field, padded to whole vectors. A reference of NaN marks a pixel that is still blind.
    private readonly float[] _input, _signal, _reference, _on, _off, _leakPerUs;
    private readonly double[] _blindUntilUs;

    /// <summary>Makes the pixels, settled on the given light.</summary>
    public EventPixelRow(SimulationOptions options, int y, int width, ReadOnlySpan<float> light)
    {
        (_options, _y, _width) = (options, (ushort)y, width);
        int padded = Padded(width);
        (_input, _on, _off, _leakPerUs) = (new float[padded], new float[padded], new float[padded], new float[padded]);
        for (int x = 0; x < padded; x += Vector<float>.Count)
            Vector.Log(Bounded(light[x..]) + new Vector<float>((float)options.DarkLevel)).CopyTo(_input, x);
        (_signal, _reference, _blindUntilUs) = ([.. _input], [.. _input], new double[width]);

        var random = new SeededRandom(options.Seed, SeededRandom.Purpose.Mismatch, y);
        for (int x = 0; x < width; x++)
        {
            _on[x] = (float)(options.OnThreshold * Math.Max(0.2, 1 + options.ThresholdMismatch * random.Normal()));
            _off[x] = (float)(options.OffThreshold * Math.Max(0.2, 1 + options.ThresholdMismatch * random.Normal()));
            _leakPerUs[x] = (float)(options.LeakHz * 1e-6 * _on[x] * Math.Exp(LeakSpread * (random.Normal() - LeakSpread / 2)));

            // A leaking sensor has been drifting since long before the recording, so its pixels are out of step.
            float phase = (float)random.Uniform();
            if (options.LeakHz > 0)
                _reference[x] -= phase * _on[x];
        }
        _on.AsSpan(width).Fill(float.PositiveInfinity);
        _off.AsSpan(width).Fill(float.PositiveInfinity);
    }

    /// <summary>How many values of light a row of this width reads. Those past the width are ignored.</summary>
    public static int Padded(int width) => (width + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    /// <summary>Moves log intensity in a straight line to the given light, and adds the events of [startUs, startUs + stepUs).</summary>
    public void Advance(ReadOnlySpan<float> light, long startUs, int stepUs, List<Event> events)
    {
        var darkLevel = new Vector<float>((float)_options.DarkLevel);
        float stepInTimeConstants = (float)(2 * Math.PI * _options.BandwidthHz * 1e-6 * stepUs);
        for (int x = 0; x < _width; x += Vector<float>.Count)
        {
            var intensity = Bounded(light[x..]);
            Vector<float> input = Vector.Log(intensity + darkLevel), before = new(_signal, x), after = input;
            if (stepInTimeConstants > 0)
            {
                var share = new Vector<float>(BandwidthAtBlack) + Vector.MinNative(intensity, Vector<float>.One) * (1 - BandwidthAtBlack);
                after = LowPass(before, new(_input, x), input, share * stepInTimeConstants);
                input.CopyTo(_input, x);
            }
            after.CopyTo(_signal, x);

            var leak = new Vector<float>(_leakPerUs, x) * stepUs;
            var change = after + leak - new Vector<float>(_reference, x);
            var quiet = Vector.LessThan(change, new(_on, x)) & Vector.GreaterThan(change, -new Vector<float>(_off, x));
            if (quiet != Vector<int>.AllBitsSet)
            {
                var rise = after + leak - before;
                for (int lane = 0; lane < Vector<float>.Count; lane++)
                {
                    if (quiet[lane] == 0)
                        Fire(x + lane, before[lane], rise[lane], startUs, stepUs, events);
                }
            }
            (new Vector<float>(_reference, x) - leak).CopyTo(_reference, x);
        }
    }

    // Negative light, NaN and infinity would each leave a pixel stuck or firing for ever.
    private static Vector<float> Bounded(ReadOnlySpan<float> light)
    {
        var value = Vector.Create(light);
        return Vector.ConditionalSelect(
            Vector.GreaterThan(value, Vector<float>.Zero), Vector.MinNative(value, new(Brightest)), Vector<float>.Zero);
    }

    // For an input that ramps from u₀ to u₁ over r time constants, y₁ = u₁ + (y₀ - u₀)·e⁻ʳ - (u₁ - u₀)·(1 - e⁻ʳ)/r.
    // Taking eʳ as its cubic keeps the delay on a ramp exact, and is stable for any r.
    private static Vector<float> LowPass(Vector<float> output, Vector<float> from, Vector<float> to, Vector<float> r)
    {
        var growthOverR = Vector<float>.One + r * (new Vector<float>(0.5f) + r * (1f / 6));
        return to + (output - from - (to - from) * growthOverR) / (Vector<float>.One + r * growthOverR);
    }

    private void Fire(int x, double from, double rise, long startUs, int stepUs, List<Event> events)
    {
        double reference = _reference[x], slope = rise / stepUs, awakeUs = _blindUntilUs[x] - startUs;
        while (true)
        {
            if (double.IsNaN(reference))
            {
                if (awakeUs > stepUs)
                    break;
                reference = from + slope * awakeUs;
            }
            double change = from + rise - reference;
            bool isOn = change >= _on[x];
            if (!isOn && change > -_off[x])
                break;
            double level = reference + (isOn ? _on[x] : -_off[x]);
            double atUs = slope == 0 ? 0 : Math.Clamp((level - from) / slope, 0, stepUs);
            events.Add(new(startUs + Math.Min((int)atUs, stepUs - 1), (ushort)x, _y, isOn));
            awakeUs = atUs + _options.RefractoryUs;
            reference = _options.RefractoryUs == 0 ? level : double.NaN;
        }
        (_reference[x], _blindUntilUs[x]) = ((float)reference, startUs + awakeUs);
    }
}
