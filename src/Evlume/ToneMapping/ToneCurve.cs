using System.Numerics;
using System.Runtime.CompilerServices;

namespace Evlume.ToneMapping;

/// <summary>Maps black to 0 and white to 1 by log(1 + bend·u) / log(1 + bend), where u is the straight line between them.</summary>
/// <param name="Black">The intensity shown as 0.</param>
/// <param name="Range">White less black; above 0.</param>
/// <param name="Bend">0 for a straight line; more lifts the shadows further.</param>
internal readonly record struct ToneCurve(float Black, float Range, float Bend)
{
    /// <summary>Below this the curve is straight to a quarter of an 8-bit level, and the quotient loses precision.</summary>
    private const float LeastBend = 0.005f;

    /// <summary>The slope at black, in display range per unit of intensity: what dark noise is multiplied by.</summary>
    public float Gain => Bend < LeastBend ? 1 / Range : Bend / MathF.Log(1 + Bend) / Range;

    public float At(float intensity) => At(new Vector<float>(intensity))[0];

    /// <summary>Gives values from 0 to 1, with NaN as 0. The spans may be the same.</summary>
    public void Apply(ReadOnlySpan<float> intensity, Span<float> display, float gamma)
    {
        int i = 0, lanes = Vector<float>.Count;
        float scale = Scale;
        for (; i <= intensity.Length - lanes; i += lanes)
            At(new Vector<float>(intensity[i..]), scale, gamma).CopyTo(display[i..]);
        for (; i < intensity.Length; i++)
            display[i] = At(new Vector<float>(intensity[i]), scale, gamma)[0];
    }

    private float Scale => 1 / MathF.Log(1 + Bend);

    private Vector<float> At(Vector<float> intensity) => At(intensity, Scale, gamma: 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> At(Vector<float> intensity, float scale, float gamma)
    {
        var one = Vector<float>.One;
        var value = (intensity - new Vector<float>(Black)) * (1 / Range);
        value = Vector.MinNative(Vector.ConditionalSelect(Vector.GreaterThan(value, default), value, default), one);
        if (Bend >= LeastBend)
            value = Vector.MinNative(Vector.Log(one + value * Bend) * scale, one);
        return gamma == 1 ? value : Vector.Exp(Vector.Log(value) / gamma);
    }
}
