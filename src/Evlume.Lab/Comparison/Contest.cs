using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>One contender's result on one recording.</summary>
/// <param name="Name">A method's name, or the user's for another tool.</param>
/// <param name="IsFitted">Whether gain and offset were fitted.</param>
/// <param name="Evaluation">Its scores.</param>
internal sealed record Entry(string Name, bool IsFitted, Evaluation Evaluation)
{
    /// <summary>The name, starred if the scores had the help of a fit.</summary>
    public string Label => IsFitted ? Name + "*" : Name;
}

/// <summary>Every contender's result on one recording, all on the same images.</summary>
internal sealed record Contest(string Recording, bool WithholdsFrames, IReadOnlyList<Entry> Entries, Gallery Gallery)
{
    // A blurred frame is predicted as the mean of this many instants, spread evenly over its exposure.
    private const int InstantsPerExposure = 6;

    /// <summary>Runs and scores the contenders one after another.</summary>
    /// <param name="name">What tables call the recording.</param>
    /// <param name="trial">What to predict.</param>
    /// <param name="lineup">Who predicts it.</param>
    /// <param name="reconstruct">Gives a method's reconstruction.</param>
    /// <param name="encode">Turns display values from 0 to 1 into a PNG file.</param>
    /// <param name="options">How to score.</param>
    /// <param name="cancellation">Stops the run.</param>
    public static Contest Run(
        string name, Trial trial, Lineup lineup, Func<Method, Reconstruction> reconstruct, Func<Raster, byte[]> encode,
        ScoringOptions options, CancellationToken cancellation = default)
    {
        var truth = trial.Truth;
        var partners = lineup.Others.Select(other =>
            TimeMatching.Pair(other.Images, truth, options).ToDictionary(match => match.Reference, match => match.Output)).ToList();
        int[] images = [.. Enumerable.Range(0, truth.Count).Where(image => partners.All(outputs => outputs.ContainsKey(image)))];
        if (images.Length == 0)
            throw new EvlumeException($"The other tools' outputs for {name} have no time in common: make them at the same times.");
        var gallery = new Gallery(truth, images, encode);
        var baseline = trial.FromFramesAlone(images);
        long done = 0, total = (long)images.Length * (lineup.Methods.Count + lineup.Others.Count + (baseline is null ? 0 : 1));

        Entry Score(string contender, IEnumerable<Raster> predictions)
        {
            bool fit = lineup.Fitted.Contains(contender);
            var pairs = images.Zip(predictions, truth.Read(images)).Select(each =>
                (each.First, truth.TimesUs?[each.First], trial.AsRecorded(each.Second, each.First, hasUnit: !fit), each.Third));
            void Show(int place, ImagePair pair)
            {
                gallery.Add(contender, place, pair);
                options.Progress?.Invoke((double)++done / total, done);
            }
            return new(contender, fit, Evaluation.Of(pairs, (contender, truth.Name), fit, options, Show, cancellation));
        }

        // Finished outputs go first, so that a fault in one shows before any method has run.
        List<Entry> entries = [.. lineup.Others.Zip(partners, (other, outputs) =>
            Score(other.Name, Replay(other.Images, outputs, trial, images)))];
        if (baseline is not null)
            entries.Insert(0, Score(Lineup.Frames, baseline));
        foreach (var method in lineup.Methods)
            entries.Add(Score(Lineup.NameOf(method), Predict(reconstruct(method), trial, images, cancellation)));
        return new(name, trial.WithholdsFrames, entries, gallery);
    }

    private static IEnumerable<Raster> Predict(
        Reconstruction reconstruction, Trial trial, int[] images, CancellationToken cancellation)
    {
        int InstantsOf(int image) => trial.ExposureUs(image) > 0 ? InstantsPerExposure : 1;
        List<long> times = [];
        foreach (int image in images)
        {
            long exposure = trial.ExposureUs(image), start = trial.Truth.TimesUs![image] - exposure / 2;
            for (int i = 0; i < InstantsOf(image); i++)
                times.Add(Math.Max(start + exposure * (2 * i + 1) / (2 * InstantsPerExposure), times.LastOrDefault(long.MinValue)));
        }
        var rendered = reconstruction.Render(OutputTimes.At(times), cancellation: cancellation);
        return Trial.Means(rendered.Select(image => image.Raster), images.Select(InstantsOf));
    }

    /// <summary>The output image that is paired with each of the truth's, averaged with any others inside the same exposure.</summary>
    private static IEnumerable<Raster> Replay(IImageSequence output, Dictionary<int, int> partners, Trial trial, int[] images)
    {
        List<int> places = [], runs = [];
        foreach (int image in images)
        {
            bool IsExposed(int place) => place >= 0 && place < output.TimesUs?.Count
                && 2 * Math.Abs(output.TimesUs[place] - trial.Truth.TimesUs![image]) < trial.ExposureUs(image);
            int floor = places.LastOrDefault(), first = Math.Max(partners[image], floor), last = first;
            while (first > floor && IsExposed(first - 1))
                first--;
            while (IsExposed(last + 1))
                last++;
            runs.Add(last - first + 1);
            places.AddRange(Enumerable.Range(first, runs[^1]));
        }
        return Trial.Means(output.Read(places), runs);
    }
}
