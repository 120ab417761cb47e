using System.Numerics.Tensors;
using Evlume.Sequences;

namespace Evlume.Cli.Batch.Parts;

/// <summary>A stretch of a reconstruction, with its times. Its last images show the same instants as the next part's first.</summary>
internal sealed record Part(IImageSequence Intensity, IImageSequence? Deviation);

/// <summary>Makes one reconstruction of overlapping parts: each is scaled to the one before it, and fades in over it.</summary>
internal static class PartJoiner
{
    /// <summary>Parts that differ by less than this have the same gain. Correcting them would only add up errors.</summary>
    private const float LeastGainStep = 0.003f;

    /// <summary>Gains are compared between these intensities, where the frames measure well.</summary>
    private const float Darkest = 0.03f, Brightest = 0.9f;

    private const int LeastValues = 30;

    /// <param name="parts">In order, none empty.</param>
    /// <param name="matchesGain">True when the filter undoes jumps of the frames' gain, since each part knows only of its own.</param>
    public static IEnumerable<OutputImage> Join(IReadOnlyList<Part> parts, bool matchesGain)
    {
        OutputImage? image = null;
        float gain = 1;
        for (int index = 0, from = 0; index < parts.Count; index++)
        {
            var (part, next) = (parts[index], parts.ElementAtOrDefault(index + 1));
            var timesUs = part.Intensity.TimesUs!;
            int shared = next is null ? 0 : timesUs.Count(timeUs => timeUs >= next.Intensity.TimesUs![0]), own = timesUs.Count - shared;
            if (next is not null && !timesUs.Skip(own).SequenceEqual(next.Intensity.TimesUs!.Take(shared)))
                throw new EvlumeException($"{part.Intensity.Name} and the next part disagree on their times: run without --split.");
            float nextGain = matchesGain && shared > 0
                ? gain * GainStep(At(part.Intensity, timesUs.Count - 1), At(next!.Intensity, shared - 1))
                : gain;

            for (int place = from; place < timesUs.Count; place++)
            {
                float share = place < own ? 0 : (place - own + 1f) / (shared + 1);
                void Mix(Raster earlier, IImageSequence? later, Raster into)
                {
                    TensorPrimitives.Multiply(earlier.Values, gain * (1 - share), into.Values);
                    if (share > 0)
                        TensorPrimitives.MultiplyAdd(At(later!, place - own).Values, nextGain * share, into.Values, into.Values);
                }

                var intensity = At(part.Intensity, place);
                image ??= new(intensity.Width, intensity.Height, intensity.Channels, part.Deviation is not null);
                Mix(intensity, next?.Intensity, image.Raster);
                if (part.Deviation is not null)
                    Mix(At(part.Deviation, place), next?.Deviation, image.DeviationRaster!);
                image.TimeUs = timesUs[place];
                yield return image;
            }
            (from, gain) = (shared, nextGain);
        }
    }

    private static Raster At(IImageSequence images, int place) => images.Read([place]).First();

    /// <summary>The median ratio of two parts' images of one instant.</summary>
    public static float GainStep(Raster earlier, Raster later)
    {
        float[] ratios = [.. earlier.Values.Zip(later.Values)
            .Where(pair => pair is { First: > 0, Second: > Darkest and < Brightest }).Select(pair => pair.First / pair.Second).Order()];
        return ratios.Length >= LeastValues && ratios[ratios.Length / 2] is var step && Math.Abs(step - 1) >= LeastGainStep ? step : 1;
    }
}
