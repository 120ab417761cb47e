using Evlume.IO.Text;

namespace Evlume.IO.Sequences;

/// <summary>The list of times that goes with an array or a folder of images.</summary>
internal static class SequenceTimes
{
    // Evlume writes the first and E2VID the second.
    private static readonly string[] Names = ["times.txt", "timestamps.txt"];

    /// <summary>A list of the sequence's own name if there is one, or else the folder's list, or null.</summary>
    public static string? Find(string? ownPath, string? folder) =>
        Names.Select(name => Path.Combine(folder ?? "", name)).Prepend(ownPath).FirstOrDefault(File.Exists);

    /// <summary>Reads a list that must have one time for each image of a sequence; null if there is no list.</summary>
    public static long[]? Read(string? path, int images, string sequence)
    {
        if (path is null)
            return null;
        long[] times = TimeList.Read(path);
        return times.Length == images ? Checked(times, path) : throw new EvlumeException(
            $"{path} lists {times.Length} times but {sequence} has {images} images: list one time for each image.");
    }

    /// <summary>Requires that there are times and that they never fall.</summary>
    public static long[] Checked(long[] timesUs, string path)
    {
        if (timesUs.Length == 0)
            throw new EvlumeException($"{path} holds no images: make it again.");
        for (int i = 1; i < timesUs.Length; i++)
        {
            if (timesUs[i] < timesUs[i - 1])
            {
                throw new EvlumeException($"Time {i + 1} in {path} ({TimeUnits.Seconds(timesUs[i])} s) is earlier than the one "
                    + "before it: put the images and their times in order.");
            }
        }
        return timesUs;
    }
}
