using Evlume.Lab.Metrics;
using Evlume.Lab.Metrics.HdrVdp;
using Evlume.ToneMapping;

namespace Evlume.Lab.Comparison;

/// <summary>A linear map that was fitted to an output image before it was scored.</summary>
internal readonly record struct LinearFit(double Gain, double Offset);

/// <summary>An output image and its reference, of one shape and ready to score.</summary>
/// <param name="Output">Finite wherever it is scored.</param>
/// <param name="Reference">The same.</param>
/// <param name="Scored">One entry a pixel, false where it is left out.</param>
internal sealed record ImagePair(Raster Output, Raster Reference, bool[] Scored)
{
    public LinearFit? Fit { get; private init; }

    public double ScoredShare => (double)Scored.AsSpan().Count(true) / Scored.Length;

    /// <summary>Leaves out the pixels where the reference is not finite. Colour meets grey as luminance.</summary>
    /// <param name="output">The image to judge.</param>
    /// <param name="reference">The truth.</param>
    /// <param name="names">What messages call the two images.</param>
    public static ImagePair Of(Raster output, Raster reference, (string Output, string Reference) names)
    {
        RequireSameSize(output, names.Output, reference, names.Reference);
        if (output.Channels != reference.Channels)
            (output, reference) = (output.ToGrey(), reference.ToGrey());

        bool[] scored = [.. Enumerable.Repeat(true, output.Width * output.Height)];
        for (int i = 0; i < reference.Values.Length; i++)
            scored[i / reference.Channels] &= float.IsFinite(reference.Values[i]);
        for (int i = 0; i < output.Values.Length; i++)
        {
            int pixel = i / output.Channels;
            if (scored[pixel] && !float.IsFinite(output.Values[i]))
            {
                throw new EvlumeException($"There is {output.Values[i]} at x={pixel % output.Width}, y={pixel / output.Width} in "
                    + $"{names.Output}: only a reference may have gaps. Fill them, or leave them out with --mask.");
            }
        }
        return new(output, reference, scored);
    }

    public static void RequireSameSize(Raster image, string name, Raster reference, string referenceName)
    {
        if ((image.Width, image.Height) == (reference.Width, reference.Height))
            return;
        string cure = (image.Width, image.Height) == (reference.Height, reference.Width)
            ? "one of them is transposed; store both with rows first"
            : "bring both to the same pixels first";
        throw new EvlumeException($"The sizes do not match: {name} is {image.Width}x{image.Height} and {referenceName} is "
            + $"{reference.Width}x{reference.Height}; {cure}.");
    }

    /// <summary>
    /// The pair with the least-squares gain and offset on the output. The gain stays positive: a negative is no likeness.
    /// </summary>
    public ImagePair Fitted()
    {
        var samples = Enumerable.Range(0, Output.Values.Length).Where(i => Scored[i / Output.Channels]).ToList();
        if (samples.Count == 0)
            return this;
        float[] x = Output.Values, y = Reference.Values;
        double meanX = samples.Average(i => (double)x[i]), meanY = samples.Average(i => (double)y[i]);
        double spread = samples.Sum(i => (x[i] - meanX) * (x[i] - meanX));
        double gain = spread > 0 ? Math.Max(samples.Sum(i => (x[i] - meanX) * (y[i] - meanY)) / spread, 0) : 0;
        double offset = meanY - gain * meanX;
        return this with
        {
            Output = Output with { Values = Array.ConvertAll(x, value => (float)(gain * value + offset)) },
            Fit = new(gain, offset),
        };
    }

    public Scores Score(ScoringOptions options) => Scores.Of(Output, Reference, Scored, options.Peak) with
    {
        Q = options.Viewing is { } viewing ? QScore.Of(Output, Reference, viewing, Scored) : double.NaN,
    };
}
