using Evlume.IO;
using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.Hdf5;
using Evlume.IO.Images;
using Evlume.IO.NumPy;
using Evlume.IO.Sequences;
using Evlume.IO.Tables;

namespace Evlume.Cli.Simulation;

/// <summary>A high-rate video to film: a video file, a folder of images, or an array.</summary>
/// <param name="Images">With white as 1. Each enumeration starts afresh.</param>
/// <param name="TimesUs">Strictly rising from 0.</param>
/// <param name="Is8Bit">Whether the values are stored in bytes, and so are probably made for a display.</param>
internal sealed record SequenceSource(IEnumerable<Raster> Images, long[] TimesUs, bool Is8Bit)
{
    private const long LongestIntervalUs = 1_000_000;

    /// <summary>Opens the source, at its own times unless a rate is given.</summary>
    public static SequenceSource Open(string path, double? imagesPerSecond, Action<string> notify)
    {
        var probe = Probe.Of(path);
        bool isSequence = probe.IsFolder
            ? !File.Exists(Path.Combine(path, "images.txt"))
            : probe.StartsWith(NpyHeader.Magic) || probe.StartsWith(Hdf5Input.Signature);
        var (images, count, stated, is8Bit) = isSequence ? OpenSequence(probe, notify) : OpenFrames(path, imagesPerSecond, notify);
        if (count < 2)
            throw new EvlumeException(
                $"{path} holds one image: name a sequence, or the file of a photograph to move a camera over.");
        long[] times = imagesPerSecond is { } rate
            ? [.. Enumerable.Range(0, count).Select(index => (long)Math.Round(index * 1e6 / rate))]
            : stated is not null ? [.. stated.Select(timeUs => timeUs - stated[0])]
            : throw new EvlumeException(
                $"{path} has no times: pass --source-fps, or list them in seconds in times.txt beside the images.");
        for (int i = 1; i < times.Length; i++)
        {
            if (times[i] - times[i - 1] is <= 0 or > LongestIntervalUs)
            {
                throw new EvlumeException(
                    $"Images {i} and {i + 1} of {path} are {(times[i] - times[i - 1]) / 1e6} s apart: "
                    + "give rising times at most a second apart, or pass --source-fps.");
            }
        }
        return new(Exactly(images, times.Length, path), times, is8Bit);
    }

    private static (IEnumerable<Raster>, int, IReadOnlyList<long>?, bool) OpenSequence(Probe probe, Action<string> notify)
    {
        string? first = probe.IsFolder ? ImageFiles.Among(FrameFiles.FilesIn(probe.Path), probe.Path).FirstOrDefault() : probe.Path;
        if (first is null)
            throw new EvlumeException($"{probe.Path} holds no images: name the folder that they are in.");
        var sequence = ImageSequence.Open(probe.Path, notify);
        var head = Probe.Of(first);
        bool is8Bit = head.StartsWith(NpyHeader.Magic)
            ? NpyArray.Open(first).Type is { Kind: NumberKind.Unsigned, Size: 1 }
            : ImageFile.Recognises(head.Head.Span) && ImageFile.Read(first).FullScale == byte.MaxValue;
        return (sequence.Read(Enumerable.Range(0, sequence.Count)), sequence.Count, sequence.TimesUs, is8Bit);
    }

    private static (IEnumerable<Raster>, int, IReadOnlyList<long>?, bool) OpenFrames(
        string path, double? rate, Action<string> notify)
    {
        var (store, times, _) = new FrameFinder(new() { FrameRate = rate, Notify = notify }).At(path);
        long[] timesUs =
            [.. times.Values.Select(time => time.TryMicroseconds(times.Unit ?? TimeUnit.Seconds, out long timeUs) ? timeUs : 0)];
        var images = store.Read(0).Select(frame => new Raster(
            frame.Width, frame.Height, frame.Channels,
            Array.ConvertAll(frame.Samples.ToArray(), sample => (float)sample / frame.FullScale)));
        return (images, timesUs.Length, timesUs, store.Read(0).FirstOrDefault()?.FullScale == byte.MaxValue);
    }

    // A source that ends early would otherwise look like a scene that has stopped moving.
    private static IEnumerable<Raster> Exactly(IEnumerable<Raster> images, int count, string path)
    {
        int read = 0;
        (int, int, int)? shape = null;
        foreach (var image in images.Take(count))
        {
            read++;
            if ((shape ??= (image.Width, image.Height, image.Channels)) != (image.Width, image.Height, image.Channels))
                throw new EvlumeException($"Image {read} of {path} differs in size or colour from those before it: take it out.");
            yield return image;
        }
        if (read < count)
            throw new EvlumeException(
                $"Only {read} of the {count} images of {path} can be read: copy it again, or shorten --duration.");
    }
}
