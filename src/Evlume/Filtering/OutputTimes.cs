namespace Evlume;

/// <summary>The instants at which to show the scene, in microseconds on the frames' clock.</summary>
public sealed record OutputTimes
{
    private OutputTimes()
    {
    }

    /// <summary>The middle of every frame's exposure.</summary>
    public static OutputTimes AtFrames { get; } = new();

    /// <summary>No image is earlier than this. What lies well before it is not read.</summary>
    public long? StartUs { get; init; }

    /// <summary>No image is later than this.</summary>
    public long? EndUs { get; init; }

    internal double? ImagesPerSecond { get; private init; }

    internal IReadOnlyList<long>? Listed { get; private init; }

    /// <summary>
    /// Evenly spaced from the recording's start to its end. <see cref="StartUs"/> and <see cref="EndUs"/> select from
    /// that grid without moving it, so the parts of a recording join up.
    /// </summary>
    public static OutputTimes AtRate(double imagesPerSecond) => imagesPerSecond is > 0 and <= 1e6
        ? new() { ImagesPerSecond = imagesPerSecond }
        : throw new EvlumeException($"{imagesPerSecond} images a second cannot be made: give a rate above 0 and up to 1000000.");

    /// <summary>The given times, which must not fall. Outside the recording, the nearest end is shown.</summary>
    public static OutputTimes At(IEnumerable<long> timesUs)
    {
        long[] listed = [.. timesUs];
        for (int i = 1; i < listed.Length; i++)
        {
            if (listed[i] < listed[i - 1])
                throw new EvlumeException($"Output time {i + 1} is earlier than the one before it: sort the times.");
        }
        return new() { Listed = listed };
    }

    /// <summary>Image number <paramref name="index"/> of an even grid. Runs that must line up all take their times from here.</summary>
    internal static long OnGrid(long originUs, long index, double imagesPerSecond) =>
        originUs + (long)Math.Round(index * 1e6 / imagesPerSecond);
}
