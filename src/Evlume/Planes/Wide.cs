using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Evlume.Planes;

/// <summary>
/// As many floats as a vector register holds, with the arithmetic of one, so that kernels read as their formulas.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Wide(Vector<float> lanes)
{
    public readonly Vector<float> Lanes = lanes;

    public static int Count => Vector<float>.Count;

    /// <summary>0, 1, 2 and so on.</summary>
    public static Wide Indices => new(Vector<float>.Indices);

    public float Sum() => Vector.Sum(Lanes);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Wide(float value) => new(new Vector<float>(value));

    [MethodImpl(AggressiveInlining)]
    public static Wide operator +(Wide a, Wide b) => new(a.Lanes + b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide operator -(Wide a, Wide b) => new(a.Lanes - b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide operator -(Wide a) => new(-a.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide operator *(Wide a, Wide b) => new(a.Lanes * b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide operator /(Wide a, Wide b) => new(a.Lanes / b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Vector<int> operator <(Wide a, Wide b) => Vector.LessThan(a.Lanes, b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Vector<int> operator >(Wide a, Wide b) => Vector.GreaterThan(a.Lanes, b.Lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide Select(Vector<int> condition, Wide whenTrue, Wide whenFalse) =>
        new(Vector.ConditionalSelect(condition, whenTrue.Lanes, whenFalse.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Min(Wide a, Wide b) => new(Vector.MinNative(a.Lanes, b.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Max(Wide a, Wide b) => new(Vector.MaxNative(a.Lanes, b.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Clamp(Wide value, Wide least, Wide greatest) => Min(Max(value, least), greatest);

    /// <summary>Clamps to 0..1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Wide Saturate(Wide value) => Clamp(value, 0, 1);

    [MethodImpl(AggressiveInlining)]
    public static Wide Abs(Wide value) => new(Vector.Abs(value.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Square(Wide value) => value * value;

    [MethodImpl(AggressiveInlining)]
    public static Wide Sqrt(Wide value) => new(Vector.SquareRoot(value.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Floor(Wide value) => new(Vector.Floor(value.Lanes));

    /// <summary>a * b + c, fused where the processor can.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Wide MultiplyAdd(Wide a, Wide b, Wide c) => new(Vector.MultiplyAddEstimate(a.Lanes, b.Lanes, c.Lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide Lerp(Wide from, Wide to, Wide share) => MultiplyAdd(to - from, share, from);

    /// <summary>
    /// e^x to a relative 1e-5, with x clamped to ±80. The library's version works in doubles and does not inline.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static Wide Exp(Wide x)
    {
        // e^x = 2^n e^r with |r| <= ln(2) / 2, and Taylor's series for e^r.
        Wide octaves = Clamp(x, -80, 80) * 1.44269504f, n = Floor(octaves + 0.5f), r = (octaves - n) * 0.69314718f;
        Wide series = MultiplyAdd(MultiplyAdd(MultiplyAdd(r, 1f / 120, 1f / 24), r, 1f / 6), r, 0.5f);
        series = MultiplyAdd(MultiplyAdd(series, r, 1), r, 1);
        return new(Vector.AsVectorSingle(Vector.AsVectorInt32(series.Lanes) + (Vector.ConvertToInt32Native(n.Lanes) << 23)));
    }

    /// <summary>The natural logarithm of positive numbers, to 1e-5.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Wide Log(Wide x)
    {
        // x = 2^n m with m in [1/√2, √2), and ln m = 2 atanh((m - 1) / (m + 1)).
        const int BitsOfRootHalf = 0x3F3504F3;
        var bits = Vector.AsVectorInt32(x.Lanes);
        var n = (bits - new Vector<int>(BitsOfRootHalf)) >> 23;
        Wide m = new(Vector.AsVectorSingle(bits - (n << 23))), s = (m - 1) / (m + 1), s2 = s * s;
        return MultiplyAdd(new(Vector.ConvertToSingle(n)), 0.69314718f, s * MultiplyAdd(MultiplyAdd(s2, 0.4f, 2f / 3), s2, 2));
    }
}
