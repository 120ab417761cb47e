using System.Numerics.Tensors;
using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>What the methods have to predict of one recording, and how a prediction is held against it.</summary>
internal abstract class Trial
{
    /// <summary>The images to predict, with their times.</summary>
    public abstract IImageSequence Truth { get; }

    /// <summary>True when the truth is frames that the methods were not given, and false when it is a reference.</summary>
    public abstract bool WithholdsFrames { get; }

    /// <summary>The best guess at each image of the truth from the frames, with no event; null if there are no frames.</summary>
    public abstract IEnumerable<Raster>? FromFramesAlone(IReadOnlyList<int> images);

    /// <summary>How long the truth's image gathered light, in microseconds; 0 for an instant.</summary>
    public virtual long ExposureUs(int image) => 0;

    /// <summary>Turns the predicted light into what the truth's image would hold.</summary>
    /// <param name="light">Linear intensity, averaged over the exposure.</param>
    /// <param name="image">The place of the truth's image.</param>
    /// <param name="hasUnit">False when the prediction's scale is arbitrary and is about to be fitted.</param>
    public virtual Raster AsRecorded(Raster light, int image, bool hasUnit) => light;

    /// <summary>
    /// The mean of each run of images, whose lengths are given. The images' memory may be reused; the means' is not.
    /// </summary>
    public static IEnumerable<Raster> Means(IEnumerable<Raster> images, IEnumerable<int> runs)
    {
        using var cursor = images.GetEnumerator();
        foreach (int length in runs)
        {
            Raster? mean = null;
            for (int i = 0; i < length; i++)
            {
                var image = cursor.MoveNext() ? cursor.Current : throw new InvalidOperationException("An image is missing.");
                mean ??= new(image.Width, image.Height, image.Channels);
                TensorPrimitives.MultiplyAdd(image.Values, 1f / length, mean.Values, mean.Values);
            }
            yield return mean!;
        }
    }
}
