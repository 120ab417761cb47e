using Evlume.Cli.Options;

namespace Evlume.Cli.Batch.Parts;

/// <summary>Where a recording is cut. It is stored, so that every task cuts alike.</summary>
/// <param name="FromUs">Where the first part starts, on the frames' clock.</param>
/// <param name="LengthUs">The length of each part but the last, which is from a half to one and a half times that.</param>
/// <param name="Count">How many parts there are.</param>
internal sealed record PartPlan(long FromUs, long LengthUs, int Count)
{
    /// <summary>How far each part runs on into the next, for the one to fade into the other.</summary>
    private const long OverlapUs = 500_000;

    private const int MostParts = 1 << 14;

    /// <summary>Finds the end by bisection, which reads next to nothing of a file that has an index.</summary>
    public static PartPlan For(Source source, OutputTimes times, long lengthUs)
    {
        var (recording, reconstruction) = (source.Recording, source.Reconstruction);
        long fromUs = new[] { reconstruction.StartUs, times.StartUs, times.Listed?[0] }.Max()!.Value;
        long? untilUs = new[] { times.EndUs, times.Listed?[^1] }.Min();
        bool Has(int part) => fromUs + part * lengthUs + lengthUs / 2 is var middleUs && !(middleUs > untilUs)
            && (recording.FirstEventUs(middleUs + (reconstruction.Profile.LagUs ?? 0)) is not null || recording.ReadFrames(middleUs).Any());

        int last = 0, beyond = 1;
        for (; Has(beyond); (last, beyond) = (beyond, 2 * beyond))
        {
            if (beyond >= MostParts)
                throw new EvlumeException($"{recording.Info.Name} would have more than {MostParts} parts: raise --split, or give --end.");
        }
        while ((last + beyond) / 2 is var middle && middle > last)
            (last, beyond) = Has(middle) ? (middle, beyond) : (last, middle);
        return new(fromUs, lengthUs, beyond);
    }

    public long StartUs(int part) => FromUs + part * LengthUs;

    /// <summary>A part's images. However far apart the times are, its last is also among the next part's.</summary>
    public IEnumerable<OutputImage> Render(
        int part, Reconstruction reconstruction, OutputTimes times, bool withDeviation, CancellationToken cancellation)
    {
        long startUs = StartUs(part);
        foreach (var image in reconstruction.Render(part == 0 ? times : times with { StartUs = startUs }, withDeviation, cancellation))
        {
            yield return image;
            if (part < Count - 1 && image.TimeUs >= startUs + LengthUs + Math.Min(OverlapUs, LengthUs / 2))
                yield break;
        }
    }
}
