using Evlume.Lab.Metrics;
using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>The result for one image.</summary>
/// <param name="Index">Its place in the output, from 0.</param>
/// <param name="TimeUs">Its time, if either side states one.</param>
/// <param name="Scores">All NaN when none of its pixels is scored.</param>
/// <param name="ScoredShare">The share of its pixels that were scored.</param>
/// <param name="Fit">What was fitted to it first, if anything.</param>
internal sealed record ScoredImage(int Index, long? TimeUs, Scores Scores, double ScoredShare, LinearFit? Fit);

/// <summary>An output's scores against a reference, image by image.</summary>
internal sealed record Evaluation(IReadOnlyList<ScoredImage> Images)
{
    public Scores Mean { get; } = Scores.Mean([.. Images.Select(image => image.Scores)]);

    /// <summary>Streams both sequences, holding only the images that are being scored.</summary>
    /// <param name="output">The images to judge.</param>
    /// <param name="reference">The truth; NaN where it is not known.</param>
    /// <param name="fit">Fits a gain and an offset to each image first.</param>
    /// <param name="options">How to pair and score.</param>
    /// <param name="cancellation">Stops the run.</param>
    public static Evaluation Of(
        IImageSequence output, IImageSequence reference, bool fit, ScoringOptions options, CancellationToken cancellation = default)
    {
        var matches = TimeMatching.Pair(output, reference, options);
        var outputs = output.Read(matches.Select(match => match.Output));
        var references = reference.Read(matches.Select(match => match.Reference));
        long? TimeOf(Match match) => reference.TimesUs?[match.Reference] ?? output.TimesUs?[match.Output];
        var images = matches.Zip(outputs, references).Select(each => (each.First.Output, TimeOf(each.First), each.Second, each.Third));
        void Report(int place, ImagePair _) => options.Progress?.Invoke((place + 1.0) / matches.Count, place + 1);
        return Of(images, (output.Name, reference.Name), fit, options, Report, cancellation);
    }

    /// <summary>Scores images that are already paired.</summary>
    /// <param name="images">Each output image, with its place and time, and its reference.</param>
    /// <param name="names">What messages call the two sides.</param>
    /// <param name="fit">Fits a gain and an offset to each image first.</param>
    /// <param name="options">How to score.</param>
    /// <param name="inspect">Sees each pair as it is scored, with its place among the pairs.</param>
    /// <param name="cancellation">Stops the run.</param>
    public static Evaluation Of(
        IEnumerable<(int Index, long? TimeUs, Raster Output, Raster Reference)> images, (string Output, string Reference) names,
        bool fit, ScoringOptions options, Action<int, ImagePair> inspect, CancellationToken cancellation)
    {
        List<ScoredImage> results = [];
        var parallel = new ParallelOptions { CancellationToken = cancellation };
        foreach (var batch in images.Chunk(options.Threads))
        {
            if (results.Count == 0 && batch[0].Output.Channels != batch[0].Reference.Channels)
                options.Notify?.Invoke($"Only one of {names.Output} and {names.Reference} has colour, so their luminance is scored.");
            var pairs = Array.ConvertAll(batch, image =>
                ImagePair.Of(image.Output, image.Reference, ($"image {image.Index} of {names.Output}", names.Reference)));
            var scores = new Scores[batch.Length];
            Parallel.For(0, batch.Length, parallel, i => scores[i] = (pairs[i] = fit ? pairs[i].Fitted() : pairs[i]).Score(options));
            foreach (var (image, pair, score) in batch.Zip(pairs, scores))
            {
                inspect(results.Count, pair);
                results.Add(new(image.Index, image.TimeUs, score, pair.ScoredShare, pair.Fit));
            }
        }

        double share = results.Average(image => image.ScoredShare);
        if (share == 0)
            throw new EvlumeException($"No pixel is left to score: every one of {names.Reference} is NaN or masked. Check the mask.");
        if (share < 1)
            options.Notify?.Invoke(
                $"{100 * (1 - share):0.##}% of the pixels of {names.Reference} are NaN or masked, and are left out.");
        return new(results);
    }
}
