using Evlume.IO.Tables;

namespace Evlume.IO.Binary;

/// <summary>The stored value of white in a recording's frames.</summary>
/// <param name="White">That value.</param>
/// <param name="FullScale">What it becomes as a 16-bit sample.</param>
internal readonly record struct WhiteLevel(float White, int FullScale)
{
    /// <summary>The greatest value of an 8- or 16-bit integer; null for the wider types, which imply nothing.</summary>
    public static WhiteLevel? Of(NumberType type)
    {
        int greatest = (1 << (8 * type.Size - (type.Kind == NumberKind.Signed ? 1 : 0))) - 1;
        return type is { Size: <= 2, Kind: not NumberKind.Float } ? new(greatest, greatest) : null;
    }

    /// <summary>The smallest usual range that holds the brightest value: 0..1, or that of 8, 10, 12 or 16 bits.</summary>
    public static WhiteLevel Infer(double brightest, NumberType type, string name, Action<string>? notify)
    {
        int white = brightest switch
        {
            <= 1 when type.Kind == NumberKind.Float => 1,
            < 256 => 255,
            < 1024 => 1023,
            < 4096 => 4095,
            _ => ushort.MaxValue,
        };
        notify?.Invoke($"{name}: the frames' values seem to run from 0 to {white}.");
        return new(white, white == 1 ? ushort.MaxValue : white);
    }

    /// <summary>The smallest usual range that holds all the finite values.</summary>
    public static WhiteLevel Infer(IEnumerable<float> values, NumberType type, string name, Action<string>? notify) =>
        Infer(values.Where(float.IsFinite).DefaultIfEmpty().Max(), type, name, notify);

    /// <summary>Rounds values to samples, clipping those outside the range.</summary>
    public ushort[] Quantise(ReadOnlySpan<float> values)
    {
        var samples = new ushort[values.Length];
        float gain = FullScale / White;
        for (int i = 0; i < samples.Length; i++)
            samples[i] = ushort.CreateSaturating(Math.Min(values[i] * gain + 0.5f, FullScale));
        return samples;
    }
}
