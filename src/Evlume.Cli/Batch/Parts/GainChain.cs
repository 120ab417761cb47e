using Evlume.Cli.Batch.State;
using Evlume.Cli.Options;

namespace Evlume.Cli.Batch.Parts;

/// <summary>
/// Finds how the frames' gain has moved by the start of each part, which a part cannot see for itself. A part's step is
/// measured with the quickest filter by whichever task first needs it, so tasks that run together share the work.
/// </summary>
internal sealed class GainChain(
    Source source, OutputTimes times, PartPlan plan, PartStore store, Ledger ledger, CancellationToken cancellation)
{
    /// <summary>High enough for the filter to have settled on the frames within any warm-up.</summary>
    private const double CutoffHz = 20;

    public static bool IsNeeded(CameraProfile profile, Method? method) => profile.FollowGain == true && method != Method.Events;

    /// <summary>
    /// The reconstruction for a part. Its intensities are in a unit of its own until it is joined, and the events follow
    /// log(intensity + I0), so I0 is put in that unit too.
    /// </summary>
    public Reconstruction For(int part)
    {
        var profile = source.Options.Profile;
        if (!IsNeeded(profile, source.Reconstruction.Method))
            return source.Reconstruction;
        // Backwards, so that each task starts on a different step; then those that other tasks had in hand.
        for (int earlier = part - 1; earlier >= 0; earlier--)
            Step(earlier, FileLock.TryTake);
        double gain = 1;
        for (int earlier = 0; earlier < part; earlier++)
            gain *= Step(earlier, path => FileLock.Take(path, cancellation))!.Value;
        profile = profile with { DarkLevel = Math.Clamp(profile.DarkLevel!.Value / gain, 1e-5, 100) };
        return new(source.Recording, source.Options with { Profile = profile }, cancellation);
    }

    /// <summary>The next part's unit of intensity in this part's; null when another task is measuring it.</summary>
    private double? Step(int part, Func<string, IDisposable?> takeLock)
    {
        if (store.ReadGainStep(part) is { } known)
            return known;
        using var held = takeLock(Path.Combine(ledger.Folder, $"{part}.gain.lock"));
        if (held is null)
            return null;
        if (store.ReadGainStep(part) is null)
            store.WriteGainStep(part, Measure(part));
        return store.ReadGainStep(part);
    }

    private float Measure(int part)
    {
        var quick = new Reconstruction(source.Recording, source.Options with { Method = Method.Cf, CutoffHz = CutoffHz }, cancellation);
        long cutUs = plan.StartUs(part + 1);
        Raster SeenFrom(long? startUs) =>
            quick.Render(OutputTimes.At([cutUs]) with { StartUs = startUs }, cancellation: cancellation).First().Raster;

        return PartJoiner.GainStep(SeenFrom(part == 0 ? times.StartUs : plan.StartUs(part)), SeenFrom(cutUs));
    }
}
