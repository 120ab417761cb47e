using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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
            Log(Bounded(Vector.Create(light[x..])) + new Vector<float>((float)options.DarkLevel)).CopyTo(_input, x);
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

    /// <summary>
    /// Moves log intensity in a straight line to the given light, and adds the events of [startUs, startUs + stepUs).
    /// </summary>
    public void Advance(ReadOnlySpan<float> light, long startUs, int stepUs, List<Event> events)
    {
        int padded = _signal.Length;
        Span<float> scratch = stackalloc float[2 * padded], from = scratch[..padded], rise = scratch[padded..];
        Span<ushort> active = stackalloc ushort[padded];
        foreach (int x in active[..Follow(light, stepUs, from, rise, active)])
            Fire(x, from[x], rise[x], startUs, stepUs, events);
    }

    // Takes the step for every pixel, and lists those that crossed a threshold or are blind. No call leaves this loop, so
    // its vectors stay in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Follow(ReadOnlySpan<float> light, float stepUs, Span<float> from, Span<float> rise, Span<ushort> active)
    {
        var darkLevel = new Vector<float>((float)_options.DarkLevel);
        float timeConstants = (float)(2 * Math.PI * _options.BandwidthHz * 1e-6 * stepUs);
        Span<Vector<float>> inputs = Wide(_input), signals = Wide(_signal), references = Wide(_reference), leaks = Wide(_leakPerUs);
        Span<Vector<float>> on = Wide(_on), off = Wide(_off), starts = Wide(from), rises = Wide(rise);
        var lights = MemoryMarshal.Cast<float, Vector<float>>(light);
        int count = 0;
        for (int i = 0; i < signals.Length; i++)
        {
            var intensity = Bounded(lights[i]);
            Vector<float> input = Log(intensity + darkLevel), before = signals[i], after = input;
            if (timeConstants > 0)
            {
                var share = new Vector<float>(BandwidthAtBlack)
                    + Vector.MinNative(intensity, Vector<float>.One) * (1 - BandwidthAtBlack);
                after = LowPass(before, inputs[i], input, share * timeConstants);
                inputs[i] = input;
            }
            signals[i] = after;

            // A leak lowers the reference; seen from the reference at the step's end, the signal started that much lower.
            var leak = leaks[i] * stepUs;
            var change = after - (references[i] -= leak);
            starts[i] = before - leak;
            rises[i] = after - starts[i];
            var isActive = ~(Vector.LessThan(change, on[i]) & Vector.GreaterThan(change, -off[i]));
            for (ulong lanes = Bits(isActive); lanes != 0; lanes &= lanes - 1)
                active[count++] = (ushort)(i * Vector<float>.Count + BitOperations.TrailingZeroCount(lanes));
        }
        return count;
    }

    private static Span<Vector<float>> Wide(Span<float> plane) => MemoryMarshal.Cast<float, Vector<float>>(plane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Bits(Vector<int> mask) => Vector<int>.Count switch
    {
        4 => mask.AsVector128().ExtractMostSignificantBits(),
        8 => mask.AsVector256().ExtractMostSignificantBits(),
        _ => mask.AsVector512().ExtractMostSignificantBits(),
    };

    // Negative light, NaN and infinity would each leave a pixel stuck or firing for ever.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Bounded(Vector<float> light) =>
        Vector.ConditionalSelect(
            Vector.GreaterThan(light, Vector<float>.Zero), Vector.MinNative(light, new(Brightest)), Vector<float>.Zero);

    // With x = 2ᵉ·m and m within a factor √2 of 1, log x = e·log 2 + 2·atanh s, where s = (m - 1)/(m + 1). Four terms of
    // the series give single precision. Unlike Vector.Log it has no special cases, and so it inlines.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Log(Vector<float> x)
    {
        const int BitsOfRootHalf = 0x3F3504F3;
        var exponent = (Vector.AsVectorInt32(x) - new Vector<int>(BitsOfRootHalf)) >> 23;
        var m = Vector.AsVectorSingle(Vector.AsVectorInt32(x) - (exponent << 23));
        Vector<float> s = (m - Vector<float>.One) / (m + Vector<float>.One), s2 = s * s;
        var series = new Vector<float>(2) + s2 * (new Vector<float>(2f / 3) + s2 * (new Vector<float>(2f / 5) + s2 * (2f / 7)));
        return Vector.ConvertToSingle(exponent) * 0.6931472f + s * series;
    }

    // For an input that ramps from u₀ to u₁ over r time constants, y₁ = u₁ + (y₀ - u₀)·e⁻ʳ - (u₁ - u₀)·(1 - e⁻ʳ)/r.
    // Taking eʳ as its cubic keeps the delay on a ramp exact, and is stable for any r.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> LowPass(Vector<float> output, Vector<float> from, Vector<float> to, Vector<float> r)
    {
        var growthOverR = Vector<float>.One + r * (new Vector<float>(0.5f) + r * (1f / 6));
        return to + (output - from - (to - from) * growthOverR) / (Vector<float>.One + r * growthOverR);
    }

    private void Fire(int x, float from, float rise, long startUs, float stepUs, List<Event> events)
    {
        float reference = _reference[x], on = _on[x], off = _off[x], refractoryUs = _options.RefractoryUs;
        float awakeUs = float.IsNaN(reference) ? (float)(_blindUntilUs[x] - startUs) : 0;
        while (true)
        {
            if (float.IsNaN(reference))
            {
                if (awakeUs > stepUs)
                {
                    _blindUntilUs[x] = startUs + (double)awakeUs;
                    break;
                }
                reference = from + rise * awakeUs / stepUs;
            }
            // Polarity is as good as random from one pixel to the next, so it selects by arithmetic and not by a branch.
            float change = from + rise - reference;
            int isOn = change > 0 ? 1 : 0;
            float step = isOn * on - (1 - isOn) * off;
            if (MathF.Abs(change) < MathF.Abs(step))
                break;
            float atUs = rise == 0 ? 0 : float.ClampNative((reference + step - from) / rise * stepUs, 0, stepUs);
            events.Add(new(startUs + (int)float.MinNative(atUs, stepUs - 1), (ushort)x, _y, isOn == 1));
            awakeUs = atUs + refractoryUs;
            reference = refractoryUs == 0 ? reference + step : float.NaN;
        }
        _reference[x] = reference;
    }
}
